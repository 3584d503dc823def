"""What all searches share: they are steps, and they are streams of states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import attrs
from toolz import last

from vrpfn._kernels._step import Curried, check_key
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.search._state import State
from vrpfn.search._stop import Stop, StopLike, as_stop
from vrpfn.search._terms import Terms

_DEEPEST = 100  # levels of steps inside steps; Python's stack holds a few times as many


def _optional(rule: StopLike | None) -> Stop | None:
    return None if rule is None else as_stop(rule)


@attrs.frozen(repr=False)
class Search(Curried):
    """A step that returns the best plan that it meets, so never a worse one than it was given.

    A part of `stages`, `restart` or `race` needs no `stop` of its own: it gets a share of theirs.

    >>> search = iterate(chain(remove_strings(), reinsert()), stop=iterations(100))
    >>> [state.iteration for state in search.stream(key, instance)][-1], len(search(key, instance, solution).routes)
    (100, 1)
    """

    stop: Stop | None = attrs.field(default=None, converter=_optional, kw_only=True)

    _needs_plan: ClassVar[bool] = True  # whether its steps work on a plan that it does not build itself

    def __attrs_post_init__(self) -> None:
        level: Iterable[Any] = [self]
        for _ in range(_DEEPEST):
            if not (level := {id(part): part for step in level for part in _parts_of(step)}.values()):
                return
        raise InputError(f"a search is nested more than {_DEEPEST} deep")

    def stream(self, key: Key, instance: Instance, solution: Solution = Solution()) -> Iterator[State]:  # noqa: B008
        """The states of the search, lazily. With no solution, it starts with every customer unserved."""
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r:.60}")
        return self._enter(check_key(key), instance, State(best=solution))

    def _enter(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        """Resume under the terms of `start`, and those that this search and its parts add to them."""
        terms = terms_in(self) | start._terms
        if terms != start._terms:
            start = State(best=start.best, pool=start.pool, lower_bound=start.lower_bound, terms=terms)
        return self._resume(key, instance, start)

    def _own_terms(self) -> Terms:
        return Terms()

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        """Search on from the plan and pool of `start`, counting iterations from 0 and judging by its terms."""
        raise NotImplementedError

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        return last(self.stream(key, instance, solution)).best


def _parts_of(step: Any) -> Iterator[Curried]:
    """The kit's own steps that a step is made of."""
    for field in attrs.fields(type(step)) if attrs.has(type(step)) else ():
        value = getattr(step, field.name)
        yield from (part for part in (value if type(value) is tuple else (value,)) if isinstance(part, Curried))


def terms_in(search: Search) -> Terms:
    """Of several penalties, a search's own outranks those of its parts, and a later part's an earlier one's."""
    terms = Terms()
    waiting: list[Curried] = [search]
    seen = set()
    while waiting:
        step = waiting.pop()
        if id(step) not in seen:
            seen.add(id(step))
            terms |= step._own_terms() if isinstance(step, Search) else Terms()
            waiting += _parts_of(step)
    return terms
