"""What all searches share: they are steps, and they are streams of states."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
from toolz import last

from vrpfn._kernels._step import Curried, check_key
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.search._state import State
from vrpfn.search._stop import Stop, StopLike, as_stop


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

    def stream(self, key: Key, instance: Instance, solution: Solution = Solution()) -> Iterator[State]:  # noqa: B008
        """The states of the search, lazily. With no solution, it starts with every customer unserved."""
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r:.60}")
        return self._resume(check_key(key), instance, State(best=solution))

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        """Search on from the plan and pool of `start`, counting iterations from 0."""
        raise NotImplementedError

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        return last(self.stream(key, instance, solution)).best
