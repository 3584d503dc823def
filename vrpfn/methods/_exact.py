"""Proofs of optimality: by partitioning all routes where they are few, by column generation, or by the flow model."""

import math
from collections.abc import Generator, Iterator

import attrs

from vrpfn.bounds import lower_bound
from vrpfn.columns import Relaxation, branch_and_price
from vrpfn.columns._relaxation import HONOURED
from vrpfn.methods._auto import auto
from vrpfn.methods._solves import Solves
from vrpfn.mip import Progress, enumerate_routes, model_fits, solve_flow, solve_partition
from vrpfn.mip._enumerate import times_are_best
from vrpfn.mip._progress import admit_no_proof
from vrpfn.model import Instance, Key, RoutePool, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._tables import WORKING_DAY
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import State, Stop, StopLike, iterations

_SCOPE = Scope("method 'exact'", CLASSIC | WORKING_DAY, largest=10_000)
_WITHOUT_MODEL = 500_000  # iterations of `auto`, where no model can be solved and there is no time limit
_MOST_LISTED = 300  # customers, above which a list of routes is not tried unless the flow model fits
_FEW_ROUTES = 3000  # that are partitioned sooner than column generation would prove the same
_MOMENT = 0.05  # seconds, in which no further model is begun
_WARM_UP = 0.3  # of the time limit, by which `auto` ends where a proof may follow
_FIRST_PLAN = 0.05  # by which it first makes way for column generation
_FIRST_TRY = 0.2  # by which that makes way for it again
_LISTING = 0.6  # by which the listing of routes ends, or `auto` where only a bound follows
_BESIDE_FLOW = 0.4  # of the time left, for a bound by column generation before the flow model


def exact(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    warm_up: int = 2000,
    most_routes: int = 200_000,
    columns: bool = True,
) -> Iterator[State]:
    """Search for a proved optimum, from the plan that `auto` finds in `warm_up` iterations for each customer.

    `stop.iterations` bounds the nodes of each solve. The last state's `lower_bound` equals its objective if the plan
    is optimal, and is infinite if there is no plan. Without `columns`, no column generation is used.

    >>> *_, end = exact(Key(1), Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]), warm_up=0)
    >>> end.objective, end.lower_bound
    (8.0, 8.0)
    """
    _SCOPE.check(instance)
    effort = fields.whole(warm_up, "warm_up") * min(len(instance.customers), 100)
    most_routes = fields.whole(most_routes, "most_routes")
    priced = fields.flag(columns, "columns") and most_routes > 0 and Relaxation.covers(instance)
    proof = _Proof(key, instance, Solves(instance, stop), start)
    return proof.solves.follow(proof.best, proof.run(effort, most_routes, priced))


class _Proof:
    """One run. Each stage starts from the `best` plan of those before it."""

    def __init__(self, key: Key, instance: Instance, solves: Solves, start: Solution | None) -> None:
        self.key = key
        self.instance = instance
        self.solves = solves
        self.best = State.of(instance, start or Solution())
        self._pool = RoutePool()

    def run(self, effort: int, most_routes: int, priced: bool) -> Generator[State | None, None, None]:
        instance, solves = self.instance, self.solves
        yield State(lower_bound=lower_bound(instance))
        fits, shares = model_fits(instance), instance.split_service and instance.demands.any()
        listed = not shares and (fits or len(instance.customers) <= _MOST_LISTED)
        timed = solves.left() < math.inf
        # Column generation is sure of a proof only where it relaxes nothing. Elsewhere it gives a bound in time.
        proving = priced and listed and instance.objective == "cost" and instance.rules <= HONOURED
        bounding = (
            priced and timed and not proving and (instance.objective == "cost" or "limited_fleet" in instance.rules)
        )
        if effort and (fits or listed):
            yield from self._search(solves.effort(effort, _FIRST_PLAN if proving else _WARM_UP) | iterations(effort))
        if proving:
            if (yield from self._list(min(most_routes, _FEW_ROUTES), _LISTING)):
                return
            yield from self._close_gap(pausing=timed and effort > 0)
            if solves.nodes is not None or solves.left() < _MOMENT:
                return
        if listed and (yield from self._list(most_routes, _LISTING)):
            return
        if bounding:
            if not fits:
                yield from self._search(solves.effort(effort, _LISTING))
            yield from self._price(solves.left() * (_BESIDE_FLOW if fits else 1.0))
        if fits:
            yield from self._follow(solve_flow(instance, start=self._plan, seconds=solves.left(), nodes=solves.nodes))
        else:
            admit_no_proof("the routes are too many to list or may share customers, and no other model settles them")
            yield from self._search(solves.effort(_WITHOUT_MODEL, 1.0))

    @property
    def _plan(self) -> Solution | None:
        return self.best.best if self.best.feasible else None

    def _search(self, stop: Stop) -> Iterator[State]:
        start = self.best.best if self.best.best.routes else None
        done = self.best.iteration
        for state in auto(self.key, self.instance, stop=stop, start=start):
            self.best = self.best.advance(state, iterations=done + state.iteration - self.best.iteration)
            self._pool = state.pool
            yield attrs.evolve(state, iteration=self.best.iteration)

    def _list(self, most: int, part: float) -> Generator[State, None, bool]:
        """Partition all routes, and say whether they were few enough."""
        instance, solves = self.instance, self.solves
        ceiling = self.best.objective if self.best.feasible else math.inf
        pool = enumerate_routes(instance, ceiling=ceiling, most=most, seconds=solves.left(part))
        if pool is None:
            return False
        reports = solve_partition(instance, pool, start=self._plan, seconds=solves.left(), nodes=solves.nodes)
        if times_are_best(instance):
            yield from self._follow(reports)
        else:
            yield from (attrs.evolve(state, lower_bound=None) for state in self._follow(reports))
            admit_no_proof("the best times are not known where paid time and lateness meet breaks or several windows")
        return True

    def _close_gap(self, *, pausing: bool) -> Iterator[State]:
        """Column generation. If no proof comes soon, `auto` gets a turn: a better plan rules out more routes."""
        states = self._price(self.solves.left())
        if pausing:
            for state in states:
                yield state
                if self.solves.left(_FIRST_TRY) == 0:
                    break
            before = self.best
            yield from self._search(self.solves.effort(0, _WARM_UP))
            states = self._price(self.solves.left()) if self.best.beats(before) else states
        yield from states

    def _price(self, seconds: float) -> Iterator[State]:
        nodes = self.solves.nodes
        return self._follow(
            branch_and_price(self.instance, start=self._plan, pool=self._pool, seconds=seconds, nodes=nodes)
        )

    def _follow(self, reports: Iterator[Progress]) -> Iterator[State]:
        known = None
        for report in reports:
            plan, state = report.solution, State()
            if plan is not None and plan is not known:
                known, state = plan, State.of(self.instance, plan)
                self.best = self.best.advance(state, iterations=0)
            yield attrs.evolve(state, lower_bound=report.lower_bound)
