"""What readers tell people: where a fault is, what was perhaps meant, and what was assumed."""

import difflib
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from vrpfn.model import InputError

log = logging.getLogger("vrpfn")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place, such as a file or a row, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def closest(word: str, known: Iterable[str], *, likeness: float = 0.7) -> str | None:
    """The known word that this one may be a misspelling of."""
    spellings = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word := word[:100].lower(), spellings, n=5, cutoff=likeness)
    return next((spellings[match] for match in matches if _may_mean(word, match)), None)


def _may_mean(word: str, match: str) -> bool:
    """`store 12` is not a slip for `store 13`, nor `min_duration` for `max_duration`."""
    ours, theirs = (
        re.findall(r"[1-9]\d*|(?<![a-z])(?:min|max|start|end|x|y)(?![a-z])", text) for text in (word, match)
    )
    return set(ours) <= set(theirs) or set(theirs) <= set(ours)


def unsupported(noun: str, word: str, known: Iterable[str]) -> InputError:
    """The refusal of a name, with the nearest known one, or else all of them."""
    names = list(known)
    match = closest(word, names)
    advice = f"did you mean {match!r}?" if match else f"the choices are {', '.join(names)}"
    return InputError(f"{noun} {word!r:.60} is not supported; {advice}")


def check_unique(noun: str, ids: Iterable[tuple[str, str]]) -> None:
    """Refuse a repeated id, given each one's place and id."""
    first: dict[str, str] = {}
    for place, name in ids:
        if name in first:
            raise InputError(f"{place}: {noun} id {name!r} is repeated from {first[name]}")
        first[name] = place
