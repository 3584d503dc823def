"""Combinators that make one step of several. With built-in parts only, the result runs in compiled code."""

from collections.abc import Iterable

import attrs

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, Curried, Step, check_steps, engine, workspace, written
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._fields import amount, items, within
from vrpfn.moves import Neighbourhood


def chain(*steps: Step) -> Builtin:
    """One step after another; step `i` gets `key.fold(i)`.

    >>> chain(remove_strings(), reinsert())
    chain(remove_strings(), reinsert())
    """
    return Builtin(written(chain, *steps), codes.CHAIN, parts=check_steps(steps, "chain"))


def choose(*steps: Step, weights: Iterable[float] | None = None) -> Builtin:
    """One of the steps, at random in proportion to `weights`. A search counts the outcomes of each.

    >>> len(choose(remove_route(), chain(), weights=[0, 1])(key, instance, solution).routes)
    2
    """
    shares = None if weights is None else tuple(amount(weight, "a weight") for weight in items(weights, "weights"))
    if not steps or (shares is not None and (len(shares) != len(steps) or not any(shares))):
        raise InputError("choose needs at least one step, and a weight for each, not all zero")
    text = written(choose, *steps, weights=shares and [float(f"{share:.12g}") for share in shares])
    return Builtin(text, codes.CHOOSE, parts=check_steps(steps, "choose"), weights=shares or (1.0,) * len(steps))


def adapt(*steps: Step, rate: float = 0.01) -> Builtin:
    """As `choose`, but within a search each weight moves towards the step's rewards, by `rate` at each use.

    A new best plan earns 25, a better one 5, an accepted one 1 and a rejected one 0.1.

    >>> search = iterate(chain(adapt(remove_random(count=2), remove_route()), reinsert()), stop=iterations(50))
    >>> *_, state = search.stream(key, instance, solution)
    >>> sum(o.best + o.better + o.accepted + o.rejected for o in state.outcomes)
    50
    """
    if not steps:
        raise InputError("adapt needs at least one step")
    parts, numbers = check_steps(steps, "adapt"), (within(rate, "rate", 0.0, 1.0),)
    return Builtin(written(adapt, *steps, rate=rate), codes.CHOOSE, numbers, parts, (1.0,) * len(steps))


def descend(*steps: Step, neighbours: int = 20) -> Curried:
    """Make improving moves until none is left. A feasible plan stays feasible, and an infeasible one is mended first.

    Past twice `neighbours` customers, a visit is paired only with so many of its nearest. A step that is not a
    neighbourhood is tried once whenever the neighbourhoods are spent, and its result is kept if it is better.

    >>> better = descend(shift(1), two_opt(), exchange_tails())(key, instance, solution)
    >>> evaluate(instance, better).objective < evaluate(instance, solution).objective
    True
    """
    text, parts = written(descend, *steps, neighbours=neighbours), check_steps(steps, "descend")
    own = tuple(step for step in parts if isinstance(step, Neighbourhood))
    compiled = Builtin(text, codes.DESCEND, (within(neighbours, "neighbours", 1, 10**6),), own)
    others = tuple(step for step in parts if not isinstance(step, Neighbourhood))
    return _Descent(compiled, others) if others else compiled


@attrs.frozen(repr=False)
class _Descent(Curried):
    _compiled: Builtin
    _others: tuple[Step, ...]

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        while True:
            solution = self._compiled(key, instance, solution)
            own, key = key.split()
            better = self._improve(own, instance, solution)
            if better is None:
                return solution
            solution = better

    def _improve(self, key: Key, instance: Instance, solution: Solution) -> Solution | None:
        with workspace(instance, solution) as space:
            broken, value, total = space.standing()
            for step, own in zip(self._others, key.split(len(self._others)), strict=True):
                candidate = step(own, instance, solution)
                engine().load_result(space, step, instance, candidate)
                after = space.standing()
                quicker = after[:2] <= (broken, value) and after[2] < total * (1 - 1e-10)
                if quicker or after < (broken, value * (1 - 1e-10)):
                    return candidate
        return None

    def __repr__(self) -> str:
        return repr(self._compiled)
