"""JSON as text: parsed strictly, and written with one record a line."""

import json
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._messages import closest, unsupported
from vrpfn.model import InputError

VERSIONS = (1, 2)
REMARKS = {"comment", "comments", "description", "note", "notes", "remarks", "source", "name", "address", "metadata"}


class _NotANumber:
    """NaN or Infinity, which JSON lacks. It is kept so that the field that holds it can be named."""

    def __init__(self, word: str) -> None:
        self.word = word

    def __repr__(self) -> str:
        return "Infinity (null means no limit)" if self.word == "Infinity" else self.word


def matches(text: str) -> bool:
    return re.match(r"(\s*+(//|```).*+)*+\s*+(\{|\[\s*[\[{\]])", text) is not None


def loads(text: str) -> Any:
    brackets = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++', "", text)
    opening = np.isin(np.frombuffer(brackets.encode(), np.uint8), list(b"[{"))
    limits.check(np.where(opening, 1, -1).cumsum().max(initial=0), limits.NESTING, "levels of nesting")
    try:
        return json.loads(text, object_pairs_hook=_object, parse_constant=_NotANumber)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        owner = f" in the record with id {found['id']!r:.40}" if "id" in found else ""
        raise InputError(f"the field {name!r:.40} is given twice{owner}")
    return found


def record(value: Any, known: Collection[str], *, strict: bool = True) -> dict[str, Any]:
    """An object's known fields that are not null. Of the others, all but remarks are refused, or only misspellings."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object in braces, not {value!r:.40}")
    for name in value:
        if name in known or name in REMARKS or name.startswith(("_", "$")):
            continue
        if strict or closest(name, [field for field in known if field not in value], likeness=0.8):
            raise unsupported("the field", name, known)
    return {name: item for name, item in value.items() if name in known and item is not None}


def entries(parent: dict[str, Any], name: str) -> list[tuple[str, Any]]:
    """The entries of a list that must be there, each with its place."""
    if name not in parent:
        raise InputError(f"the field {name!r} is missing")
    if not isinstance(parent[name], list):
        raise InputError(f"{name} must be a list, not {parent[name]!r:.40}")
    return [(f"{name} row {at}", entry) for at, entry in enumerate(parent[name], 1)]


def check_format(document: Any, expected: str) -> None:
    if not isinstance(document, dict):
        raise InputError(f"expected a {expected} object in braces, not {document!r:.40}")
    if document.get("format") not in (None, expected):
        raise InputError(f"format is {document['format']!r:.40}, but {expected!r} is needed here")
    if (version := document.get("version")) not in (None, *VERSIONS, *map(str, VERSIONS)):
        known = f"this release of vrpfn reads versions up to {VERSIONS[-1]}"
        raise InputError(f"version {version!r:.40} is not supported: {known}")


def dumps(document: dict[str, Any]) -> bytes:
    def flat(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"  {flat(entry)}" for entry in value) + "\n ]"
        return flat(value)

    body = ",\n".join(f" {flat(name)}: {spread(value)}" for name, value in document.items())
    return f"{{\n{body}\n}}\n".encode(errors="backslashreplace")
