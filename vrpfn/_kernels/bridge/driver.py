"""One run of the search loop, as Python sees it."""

import math
import numbers
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, Step, name_of
from vrpfn._kernels.bridge.engine import FUEL, call_step, seat
from vrpfn._kernels.bridge.program import Program
from vrpfn._kernels.bridge.workspace import Workspace
from vrpfn._kernels.runtime.memory import Memory, address, span
from vrpfn._kernels.state import work
from vrpfn.model import Instance, Key, Route, Solution, StepError

_REINSERT = Builtin(
    "reinsert()",
    "recreate.reinsert",
    dict.fromkeys(("blink", "invest", "rehome", "far", "bold", "hasty", "ordered"), 0) | {"upgrade": 1},
)
_POOLED_VISITS = 61
_EXCUSES = 20  # times in a row that a step may drop a customer for whom room may have appeared only afterwards


class Driver:
    """Sets a workspace up for a search, and serves the kernels' calls to Python."""

    def __init__(
        self,
        space: Workspace,
        key: Key,
        instance: Instance,
        step: Step,
        *,
        accept: Any,
        context: Callable[..., Any],
        relax: float | None,
        penalty: Callable[[Instance, Solution], float] | None,
        require: Callable[[Instance, Solution], bool] | None,
        pool: int,
        focus: int,
        generosity: float,
        insisting: bool,
        shedding: bool,
    ) -> None:
        self.space, self.w, self.instance, self.program = space, space.w, instance, Program(step)
        self._accept, self._context, self._penalty, self._require = accept, context, penalty, require
        self._remembered, self._losses, self._best_at, self._best = None, Counter[int](), -1, Solution()
        self._memory, w = Memory(), space.w
        self.judge, routes = self._memory.struct(work.Acceptance), self._memory.struct(work.Pool)
        self._memory.keep(seat(self.judge, accept))
        rows, routes.width = (
            1 << (4 * pool).bit_length(),
            min(2 * w.problem.customers, _POOLED_VISITS) + 3 if pool else 0,
        )
        self._rows, self._merits = self._memory.numbers((rows, routes.width), np.int32), np.full(rows, math.inf)
        routes.rows, routes.merits = span(self._rows), span(self._merits)
        routes.marks, routes.values = (span(self._memory.numbers(rows, dtype)) for dtype in (np.int64, float))
        w.search.judge, w.search.pool, w.search.root, w.search.key = (
            address(self.judge),
            address(routes),
            self.program.root,
            key.seed,
        )
        w.prices.relaxed, w.search.aim, w.search.dwell = relax is not None, relax or 0.0, focus
        w.search.generosity = generosity
        places = len(instance.depots) + len(instance.customers) + 1
        space.count_absences(np.zeros(places * insisting))
        w.search.shedding = shedding
        w.search.tabu = span(self._memory.numbers(places, np.int64))
        w.search.asks, w.search.extra, w.search.vetoed = bool(penalty or require), 0.0, False
        if w.search.asks:
            self._add_terms()
        space.call(codes.BEGIN)

    def advance(self, late: Callable[[], bool]) -> None:
        """Search until a limit that is set in `w` is reached, or `late` says so in the middle of a long step."""
        call, w = self.space.call, self.w
        w.search.fuel = FUEL
        while need := call(codes.SEARCH):
            if need == codes.WANTS_VERDICT:
                self._give_verdict()
            elif need == codes.WANTS_STEP:
                self._make_step()
            elif need == codes.WANTS_TERM:
                self._add_terms()
            elif late():
                break
            else:
                w.search.fuel = FUEL
        self.program.check(w.scratch)

    def best(self) -> Solution:
        if self._best_at != self.w.search.improved_at:
            self._best, self._best_at = self.space.solution(codes.EXPORT_BEST), self.w.search.improved_at
        return self._best

    def routes(self, most: int) -> list[Route]:
        """The pooled routes, those of the best plans first."""
        order = np.argsort(self._merits, kind="stable")[: min(most, int(np.isfinite(self._merits).sum()))]
        rows = self._rows[order, : 3 + self._rows[order, 2].max(initial=0)].tolist()
        return [self.space.route(row) for row in rows]

    def operators(self) -> list[tuple[str, list[int], float]]:
        """The name, the outcomes and the weight of each part of a choice."""
        program = self.program
        chosen = [i for i, parent in enumerate(program.parents) if i and program.nodes[parent].code == codes.CHOOSE]
        return [(name_of(program.steps[i]), program.outcomes[i].tolist(), program.nodes[i].weight) for i in chosen]

    def _give_verdict(self) -> None:
        judge = self.judge
        state = self._context(
            iteration=judge.iteration,
            progress=judge.progress,
            scale=judge.scale,
            best=judge.best,
            memory=self._remembered,
        )
        answer = self._accept(Key(judge.seed), state, judge.current, judge.candidate)
        if not (isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], type(state))):
            raise StepError(f"acceptance rule {name_of(self._accept)} returned {answer!r:.60}, not (verdict, state)")
        judge.verdict, self._remembered = bool(answer[0]), answer[1].memory

    def _add_terms(self) -> None:
        solution = self.space.solution()
        extra = self._penalty(self.instance, solution) if self._penalty else 0.0
        if not isinstance(extra, numbers.Real) or not abs(extra) < math.inf:
            raise StepError(f"penalty {name_of(self._penalty)} returned {extra!r:.40}, not a finite number")
        self.w.search.extra = float(extra)
        self.w.search.vetoed = self._require is not None and not self._require(self.instance, solution)

    def _make_step(self) -> None:
        waiting = self.w.plan.unserved_count
        index, given, returned = call_step(self.space, self.program, self.instance)
        if self.w.plan.unserved_count <= waiting or self.program.repaired[index]:
            self._losses[index] = 0
        elif not (len(self.space.absences) or self.space.call(codes.DOOMED)):  # a hasty step may have given up
            self._note_loss(index, given, returned)

    def _note_loss(self, index: int, given: Solution, returned: Solution) -> None:
        """A step may fail to find room for a customer, but not drop one for whom there plainly is room."""
        instance, lost = self.instance, set(given.giant_tour) - set(returned.giant_tour)
        lost -= set(instance.optional.nonzero()[0].tolist())
        if lost and lost <= set(_REINSERT(Key(0), instance, returned).giant_tour):
            self._losses[index] += 1
        # Where a route of one's own is not always an option, the room may have appeared only after the failure.
        exact = instance.distances is None and instance.durations is None and instance.metric == "euclidean"
        if self._losses[index] >= (1 if exact and "limited_fleet" not in instance.rules else _EXCUSES):
            raise StepError(
                f"step {name_of(self.program.steps[index])} returned a broken solution: it drops customer "
                f"{instance.customers[min(lost)].id!r}, and no later step, such as reinsert(), serves it again"
            )
