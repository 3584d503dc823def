"""The record of what the clock decided in a run, from which the run can be repeated.

A run is a pure function of its key and of these decisions. Each kind of decision has a track of its own, and each
thread a tape of its own, so that their order does not depend on the machine.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Any, TypeVar

import attrs
from toolz import dissoc

from vrpfn.model._errors import InputError
from vrpfn.model._solution import Reload, Route

T = TypeVar("T")


class OffTapeError(InputError):
    """A replay has asked for a decision that the recorded run never made."""


class Tape:
    """Records decisions or, given the `contents` of another tape, plays them back."""

    def __init__(self, contents: dict[str, Any] | None = None) -> None:
        self.playing = contents is not None
        self.obstacle: str | None = None  # why this run cannot be repeated
        self.ticks = 0  # the last reading of the clock
        self._tracks: dict[str, list[list[Any]]] = {}  # a value, and how many times in a row
        self._branches: list[Tape] = []
        tracks, branches = (contents["tracks"], contents["branches"]) if contents else ({}, [])
        self._ahead = {name: chain.from_iterable(map(repeat, *track)) for name, track in tracks.items()}
        self._branches_ahead = iter([Tape(branch) for branch in branches])

    def decide(self, track: str, live: Callable[[], T]) -> T:
        if self.playing:
            for value in self._ahead.get(track, ()):
                return value
            raise OffTapeError("the run has gone another way than the recorded one")
        with running(None):
            value = live()
        entries = self._tracks.setdefault(track, [])
        if entries and entries[-1][0] == value:
            entries[-1][1] += 1
        else:
            entries.append([value, 1])
        return value

    def branch(self) -> Tape:
        """The tape of the next thread that this one starts."""
        if self.playing:
            return next(self._branches_ahead, None) or Tape({})
        self._branches.append(Tape())
        return self._branches[-1]

    def contents(self) -> dict[str, Any]:
        """What is recorded so far, as JSON holds it. Other threads may still be recording."""
        tracks = {name: list(zip(*list(entries), strict=True)) for name, entries in list(self._tracks.items())}
        branches = [branch.contents() for branch in list(self._branches)]
        return {"tracks": {name: track for name, track in tracks.items() if track}, "branches": branches}

    def threads(self) -> Iterator[Tape]:
        """This tape, and those of all threads below it."""
        yield self
        for branch in list(self._branches):
            yield from branch.threads()


class _Running(threading.local):
    tape: Tape | None = None


_running = _Running()


def current_tape() -> Tape | None:
    return _running.tape


@contextmanager
def running(tape: Tape | None) -> Iterator[None]:
    """This thread's decisions go to that tape, or come from it. With `None` they are made and forgotten."""
    before, _running.tape = _running.tape, tape
    try:
        yield
    finally:
        _running.tape = before


def decided(track: str, live: Callable[[], T]) -> T:
    """What `live` returns or, in a replay, what it returned. That is plain JSON, and all that `live` changes."""
    tape = _running.tape
    return live() if tape is None else tape.decide(track, live)


def beyond_replay(reason: str) -> None:
    """Note that the run now depends on something that no tape holds."""
    if _running.tape is not None:
        _running.tape.obstacle = reason


def route_entry(route: Route) -> dict[str, Any]:
    """A route as a record holds it."""
    return attrs.asdict(route, filter=lambda field, value: value != field.default)


def route_from(entry: dict[str, Any]) -> Route:
    reloads = [Reload(**reload) for reload in entry.get("reloads", ())]
    return Route(**dissoc(entry, "reloads"), reloads=reloads)
