"""Combinators that make one step of several. With built-in parts only, the result runs in compiled code."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Protocol, runtime_checkable

import attrs

from vrpfn._kernels._step import Builtin, Curried, Step, check_steps, engine, workspace, written
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._fields import amount, items, within
from vrpfn.moves import Neighbourhood

_GAIN = 1e-10  # the least that counts, as a share of the objective


@runtime_checkable
class Listed(Protocol):
    """Moves that can be listed, priced and applied."""

    def moves(self, instance: Instance, solution: Solution, /) -> Iterable[Any]: ...
    def price(self, instance: Instance, solution: Solution, move: Any, /) -> float: ...
    def apply(self, instance: Instance, solution: Solution, move: Any, /) -> Solution: ...


def chain(*steps: Step) -> Builtin:
    """One step after another; step `i` gets `key.fold(i)`.

    >>> chain(remove_strings(), reinsert())
    chain(remove_strings(), reinsert())
    """
    return Builtin(written(chain, *steps), "chain", parts=check_steps(steps, "chain"))


def choose(*steps: Step, weights: Iterable[float] | None = None) -> Builtin:
    """One of the steps, at random in proportion to `weights`. A search counts the outcomes of each.

    >>> len(choose(remove_route(), chain(), weights=[0, 1])(key, instance, solution).routes)
    2
    """
    shares = None if weights is None else tuple(amount(weight, "a weight") for weight in items(weights, "weights"))
    if not steps or (shares is not None and (len(shares) != len(steps) or not any(shares))):
        raise InputError("choose needs at least one step, and a weight for each, not all zero")
    text = written(choose, *steps, weights=shares and [float(f"{share:.12g}") for share in shares])
    return Builtin(text, "choose", parts=check_steps(steps, "choose"), weights=shares or (1.0,) * len(steps))


def adapt(*steps: Step, rate: float = 0.01, rewards: Iterable[float] = (25, 5, 1, 0.1), segment: int = 1) -> Builtin:
    """As `choose`, but within a search each weight moves towards the step's mean reward, by `rate` each `segment`.

    `rewards` are for a new best plan, a better one, one that is accepted though no better, and a rejected one. A
    segment is that many choices. Ropke and Pisinger (2006) have `rate=0.1, rewards=(33, 9, 13, 0), segment=100`.

    >>> search = iterate(chain(adapt(remove_random(count=2), remove_route()), reinsert()), stop=iterations(50))
    >>> *_, state = search.stream(key, instance, solution)
    >>> sum(o.best + o.better + o.accepted + o.rejected for o in state.outcomes)
    50
    """
    if not steps:
        raise InputError("adapt needs at least one step")
    earned = items(rewards, "rewards")
    if len(earned) != 4:
        raise InputError("rewards are four numbers: for a best, a better, an accepted and a rejected plan")
    numbers = {"rate": within(rate, "rate", 0.0, 1.0), "segment": within(segment, "segment", 1)}
    numbers |= {f"reward {outcome}": amount(reward, "a reward") for outcome, reward in enumerate(earned)}
    text = written(adapt, *steps, rate=rate, rewards=earned, segment=segment)
    return Builtin(text, "choose", numbers, check_steps(steps, "adapt"), (1.0,) * len(steps))


def descend(*steps: Step | Listed, neighbours: int = 20) -> Curried:
    """Make improving moves until none is left. A feasible plan stays feasible, and an infeasible one is mended first.

    Past twice `neighbours` customers, a visit is paired only with so many of its nearest. Whenever the compiled
    neighbourhoods are spent, each other part is tried: a plain object with `moves`, `price` and `apply` by the moves
    that it prices below zero, and a step once. A result is kept if it is better.

    >>> better = descend(shift(1), two_opt(), exchange_tails())(key, instance, solution)
    >>> evaluate(instance, better).objective < evaluate(instance, solution).objective
    True
    """
    check_steps(tuple(step for step in steps if not isinstance(step, Listed)), "descend")
    own = tuple(step for step in steps if isinstance(step, Neighbourhood))
    numbers = {"neighbours": within(neighbours, "neighbours", 1, 10**6)}
    compiled = Builtin(written(descend, *steps, neighbours=neighbours), "descend.descend", numbers, own)
    others = tuple(step for step in steps if not isinstance(step, Neighbourhood))
    return _Descent(compiled, others) if others else compiled


@attrs.frozen(repr=False)
class _Descent(Curried):
    _compiled: Builtin
    _others: tuple[Any, ...]

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        seen = set()  # the two kinds of part round differently, and so could undo each other's gains for ever
        while True:
            solution = self._compiled(key, instance, solution) if self._compiled._parts else solution
            own, key = key.split()
            better = None if solution in seen else self._improve(own, instance, solution)
            if better is None:
                return solution
            seen.add(solution)
            solution = better

    def _improve(self, key: Key, instance: Instance, solution: Solution) -> Solution | None:
        with workspace(instance, solution, key=key) as space:
            broken, value, total = space.standing()
            for part, own in zip(self._others, key.split(len(self._others)), strict=True):
                for candidate in _candidates(
                    part, own, instance, solution, math.inf if broken else -_GAIN * abs(value)
                ):
                    engine().load_result(space, part, instance, candidate)
                    after = space.standing()
                    quicker = after[:2] <= (broken, value) and after[2] < total * (1 - _GAIN)
                    if quicker or after < (broken, value - _GAIN * abs(value)):
                        return candidate
        return None

    def __repr__(self) -> str:
        return repr(self._compiled)


def _candidates(part: Any, key: Key, instance: Instance, solution: Solution, limit: float) -> Iterator[Solution]:
    if not isinstance(part, Listed):
        yield part(key, instance, solution)
        return
    for move in part.moves(instance, solution):
        if part.price(instance, solution, move) < limit:
            yield part.apply(instance, solution, move)
