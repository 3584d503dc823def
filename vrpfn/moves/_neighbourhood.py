"""A kind of move, whose members can be listed, priced and applied one by one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from vrpfn._kernels._step import Builtin, engine, workspace
from vrpfn.model import InputError, Instance, Solution

if TYPE_CHECKING:
    from vrpfn._kernels.bridge.workspace import Workspace


@attrs.frozen
class Move:
    """One move of a neighbourhood, for the solution from which it was listed.

    Positions count a route's visits from 1, and 0 is its depot. An `other_route` past the solution's last is a new one.
    """

    route: int
    position: int
    other_route: int
    other_position: int
    variant: int = attrs.field(default=0, kw_only=True)


@attrs.frozen(repr=False)
class Neighbourhood(Builtin):
    """As a step, it makes one random move that breaks no rule further; `descend` makes its improving moves.

    A changed route takes the cheapest spare vehicle that differs from its own only in costs and limits.

    >>> swaps = swap(1, 1)
    >>> best = min(swaps.moves(instance, solution), key=lambda move: swaps.price(instance, solution, move))
    >>> change = swaps.price(instance, solution, best)
    >>> after = evaluate(instance, swaps.apply(instance, solution, best)).objective
    >>> round(evaluate(instance, solution).objective + change - after, 9) == 0
    True
    """

    def moves(self, instance: Instance, solution: Solution, *, feasible: bool = True) -> tuple[Move, ...]:
        """All moves that break no rule further or, without `feasible`, all for which there are vehicles."""
        program, found = engine().Program(self), []
        with workspace(instance, solution, reading=True) as space:
            from vrpfn._kernels.steps.exchange import list_moves

            for r, route in enumerate(solution.routes):
                for position in range(len(route.customers) + 1):
                    while (size := 3 * space.run(list_moves, program.root, r, position, feasible)) > len(space.numbers):
                        space.reserve(size)
                    rows = space.numbers[:size].reshape(-1, 3).tolist()
                    found += [Move(r, position, other, at, variant=variant) for other, at, variant in rows]
            program.check(space.w.scratch)
        return tuple(found)

    def price(self, instance: Instance, solution: Solution, move: Move) -> float:
        """By how much the move changes the objective. It is infinite if a changed route uses a missing arc."""
        applied_to_price = isinstance(instance, Instance) and {"split_service", "several_windows"} <= instance.rules
        with workspace(instance, solution, reading=not applied_to_price) as space:
            self._perform(False, space, solution, move)
            return float(space.reals[0])

    def apply(self, instance: Instance, solution: Solution, move: Move) -> Solution:
        """The solution after the move."""
        with workspace(instance, solution) as space:
            self._perform(True, space, solution, move)
            return space.solution()

    def _perform(self, applies: bool, space: Workspace, solution: Solution, move: Move) -> None:
        from vrpfn._kernels.steps.exchange import one_move

        sizes = [len(route.customers) for route in solution.routes] + [0] * space.w.problem.blanks[1]
        program = engine().Program(self)
        if (
            isinstance(move, Move)
            and 0 <= move.route < len(solution.routes)
            and 0 <= move.other_route < len(sizes)
            and 0 <= move.position <= sizes[move.route]
            and 0 <= move.other_position <= sizes[move.other_route]
            and 0 <= move.variant < 2**62
        ):
            space.numbers[:5] = attrs.astuple(move)
            if space.run(one_move, program.root, applies):
                return
            program.check(space.w.scratch)
        raise InputError(f"{move!r:.100} is not a move of {self!r} on this solution")
