"""The search for the best choice of whole routes, by reduced costs, a depth-first search and HiGHS."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Iterator, Sequence

import attrs
import numpy as np

from vrpfn._kernels._step import engine
from vrpfn.bounds._precision import Precision
from vrpfn.evaluation import evaluate
from vrpfn.mip._amounts import fitted_amounts
from vrpfn.mip._columns import Columns, cheapest, forfeits_of, price, with_forfeits
from vrpfn.mip._highs import Budget, optimum, search
from vrpfn.mip._program import unit_of
from vrpfn.mip._progress import COSTS_TOO_WIDE, TOO_NEAR_A_LIMIT, Progress, admit_no_proof, bounded, offer
from vrpfn.mip._relaxation import DEAR, partition_program, reduced_costs
from vrpfn.model import InputError, Instance, Route, RoutePool, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._tables import InstanceTables

_FIRST_COLUMNS = 300  # HiGHS settles so few at its root, and each better plan then rules out more of the rest
_DIVING_TURNS = 100  # of about 15 ms, where neither time nor nodes are limited
_MOST_VISITS = 80_000  # in a relaxation that need not prove anything; its time grows with about their square
_OPTIONS = {"mip_detect_symmetry": False, "mip_allow_restart": False, "mip_pscost_minreliable": 0}


class Choice:
    """One run of the model over a pool; `best` is what it has reached."""

    def __init__(
        self,
        instance: Instance,
        pool: RoutePool,
        start: Solution | None,
        budget: Budget,
        most: int | None,
        *,
        overlap: bool = False,
    ) -> None:
        if not isinstance(pool, RoutePool):
            raise InputError(f"expected a RoutePool, not {pool!r:.60}")
        self.instance, self.budget, self.overlap = instance, budget, overlap
        self.tables = InstanceTables(instance)
        self.best = offer(instance, Progress(lower_bound=-math.inf if instance.own_rules else 0.0), start)
        if start and any(route.starts for route in start.routes):  # its columns have the times that are found for them
            self.best = offer(instance, self.best, Solution(attrs.evolve(route, starts=None) for route in start.routes))
        self.precision = Precision(instance)
        self.doubt: str | None = None  # why the last solve proved less than it found
        seeds = start.routes if start else ()
        self.routes = [route for route in seeds + pool.routes if route.customers]
        self.most = len(self.routes) if most is None else fields.whole(most, "columns")
        self.dives = most is not None
        if most is not None:
            visits = np.cumsum([len(route.customers) for route in self.routes[len(seeds) :]])
            del self.routes[len(seeds) + np.searchsorted(visits, _MOST_VISITS, side="right") :]
        self.incumbent: Ints = np.zeros(0, dtype=np.int64)  # the sources of its columns
        if self.best.solution:
            forfeits = forfeits_of(self.tables, self.best.solution, len(self.routes))
            self.incumbent = np.append(np.arange(len(seeds)), forfeits)
        priced = price(self.tables, self.routes, budget.share(0.5 if self.dives else 1.0), quick=self.dives)
        priced = with_forfeits(self.tables, priced)
        self.bounds = not instance.own_rules and budget.seconds > 0  # or some routes may have no price yet
        kept = np.union1d(cheapest(self.tables, priced), self.incumbent)
        saves = (priced.price < 0).any() or (priced.own_cost < 0).any()  # then a dear column may be of use
        ceiling = math.inf if saves else self._above(self.best.objective)
        self.columns = priced.only(kept[(priced.price[kept] <= ceiling) & (priced.price[kept] < math.inf)])

    def stream(self) -> Iterator[Progress]:
        yield self.best
        if self.instance.objective == "cost":
            bounds = self._least_cost()
        else:
            bounds = self._least_with_own_costs() if self.columns.own_cost.any() else self._least_makespan()
        for bound in bounds:
            self.best = bounded(self.best, bound) if self.bounds else self.best
            yield self.best
        yield self.best

    def proof(self) -> Iterator[Progress]:
        yield from self.stream()
        if self.doubt and self.bounds and not self.best.finished:
            admit_no_proof(self.doubt)

    def _above(self, value: float) -> float:
        return value + self.precision.at(value) / 2

    def _below(self, value: float) -> float:
        """A bound this near to a value proves it."""
        return value - self.precision.at(value) / 2

    def _least_cost(self) -> Iterator[float]:
        """Each round takes in the cheapest column that the last one left out, so the rounds end."""
        prices, least = self.columns.price, np.full(self.tables.jobs, math.inf)
        np.minimum.at(least, self.tables.job[self.columns.customer], prices[self.columns.column])
        beyond = math.inf if (prices < 0).any() else least.max(initial=0.0)
        for _ in range(len(prices) + 1):
            limit = DEAR * beyond
            beyond = prices[prices > limit].min(initial=math.inf)
            for bound in self._least_sum(self._by(limit)):
                yield min(bound, beyond)
            if beyond >= self.best.objective or self.budget.seconds <= 0:
                return

    def _least_with_own_costs(self) -> Iterator[float]:
        """The makespan and the own costs in one model: each job's column ends by the makespan."""
        columns, tables = self.columns, self.tables
        program = partition_program(tables, columns._replace(price=columns.own_cost), self.overlap)
        finishes = columns.price - columns.price.min()
        unit = unit_of(finishes.max())
        makespan = program.variables("makespan", 1, cost=unit)
        ends = columns.share * finishes[columns.column] / unit, columns.column, tables.job[columns.customer]
        program.rows("finish", tables.jobs, ends, (-1, makespan), upper=0.0)
        for found in search(program, self.budget, options=_OPTIONS):
            if found.values is not None:
                self._take(columns, found.values[: len(finishes)])
            yield -math.inf

    def _least_makespan(self) -> Iterator[float]:
        """Bisect for the least finish at which the routes that end by then make a plan; then save total time."""
        levels = np.unique(self.columns.price)
        bounds = np.append(levels, math.inf)
        proved = low = 0
        for relaxed in (True, False):
            high, first = int(np.searchsorted(levels, self._below(self.best.objective))), True
            while low < high and self.budget.seconds > 0:
                # The relaxation's level is often the answer, so the integer search tries that first.
                middle = low if first and not relaxed else (low + high) // 2
                columns, first, bound = self._by(levels[middle]), False, 0.0
                if relaxed:
                    program = partition_program(self.tables, columns, self.overlap, integer=False)
                    bound = optimum(program, self.budget.share(0.5), presolve="off").bound
                else:
                    for bound in self._least_sum(columns, self.budget.share(0.4), any_plan=True):  # noqa: B007
                        yield bounds[proved]
                if bound < math.inf and (relaxed or self._below(self.best.objective) <= levels[middle]):
                    high = min(middle, int(np.searchsorted(levels, self._below(self.best.objective))))
                else:
                    low, proved = middle + 1, middle + 1 if bound == math.inf else proved
                yield bounds[proved]
        if self.best.solution:
            in_time = self._by(self.best.objective + self.precision.noise(self.best.objective))
            yield from (bounds[proved] for _ in self._least_sum(in_time))
        yield bounds[proved]

    def _by(self, price: float) -> Columns:
        return self.columns.only(np.flatnonzero(self.columns.price <= price))

    def _least_sum(self, columns: Columns, budget: Budget | None = None, *, any_plan: bool = False) -> Iterator[float]:
        """Minimise the sum of prices over ever more columns, by reduced cost; yields bounds on that sum."""
        budget = budget or self.budget
        relaxation = partition_program(self.tables, columns, self.overlap, integer=False)
        relaxed = optimum(relaxation, budget.share(0.6), presolve="off")
        floor, extra = reduced_costs(self.tables, relaxation, columns, relaxed)
        extra = np.maximum(extra, 0)
        yield (floor := math.inf if relaxed.bound == math.inf else floor)
        order, size = np.argsort(extra, kind="stable"), min(_FIRST_COLUMNS, self.most)
        if relaxed.values is not None and np.allclose(relaxed.values, np.rint(relaxed.values), rtol=0, atol=1e-7):
            self._take(columns, relaxed.values)
        if self.dives and not any_plan and floor < math.inf and (columns.share == 1).all():
            settled = yield from self._dive(columns, floor, extra, order, budget.share(0.5 if self.most else 1.0))
            if settled or not self.most:
                return
        while floor < self._below(ceiling := self._sum_of_incumbent(columns)):
            useful = order[floor + extra[order] <= ceiling]
            beyond = floor + extra[useful[size]] if len(useful) > size else ceiling  # the least with a dropped column
            core = columns.only(np.union1d(useful[:size], np.flatnonzero(np.isin(columns.source, self.incumbent))))
            start = np.isin(core.source, self.incumbent).astype(float) if ceiling < math.inf else None
            options = {**_OPTIONS, "mip_max_improving_sols": 1} if any_plan else _OPTIONS
            bound, program = floor, partition_program(self.tables, core, self.overlap)
            wanted = self.precision.at(max(abs(floor), core.price.min(initial=0.0))) or math.inf
            for found in search(program, budget, start=start, precision=wanted, options=options):
                if found.values is not None:
                    self._take(core, found.values)
                trusted = self.precision.discounted(found.bound, found.error)
                if found.settled and trusted < math.inf and not self.doubt:
                    self.doubt = COSTS_TOO_WIDE if trusted < found.bound else None
                yield (bound := max(bound, min(trusted, beyond)))
            stalled = bound < self._below(beyond) or (any_plan and self._sum_of_incumbent(columns) < math.inf)
            if stalled or size >= min(len(useful), self.most):
                return
            size = min(2 * size, self.most)

    def _dive(
        self, columns: Columns, floor: float, extra: Floats, order: Ints, budget: Budget
    ) -> Generator[float, None, bool]:
        """Search depth first over ever more columns, and say whether none that could be of use was left out."""
        size, turns = _FIRST_COLUMNS, budget.nodes or _DIVING_TURNS if budget.deadline == math.inf else math.inf
        jobs, counts = self.tables.job[columns.customer].tolist(), np.append(self.tables.count, math.inf)
        first = np.searchsorted(columns.column, np.arange(len(extra) + 1)).tolist()
        while budget.seconds > 0:
            ceiling = self._sum_of_incumbent(columns)
            ceiling -= self.precision.noise(ceiling)
            useful = order[floor + extra[order] < ceiling]
            core = useful[:size]
            routes = [tuple(jobs[first[at] : first[at + 1]]) for at in core.tolist()]
            about = columns.vehicle_type[core], columns.price[core], extra[core], counts
            for found in engine().partitions(routes, *about, self.tables.jobs, (floor, ceiling)) if routes else ():
                if len(found):
                    self._take(columns, np.isin(np.arange(len(extra)), core[found]).astype(float))
                yield floor
                if (turns := turns - 1) <= 0 or budget.seconds <= 0:
                    return False
            if size >= len(useful):
                return True
            size = int(1.6 * size)
        return False

    def _sum_of_incumbent(self, columns: Columns) -> float:
        inside = np.isin(columns.source, self.incumbent)
        return float(columns.price[inside].sum()) if inside.sum() == len(self.incumbent) > 0 else math.inf

    def _take(self, columns: Columns, values: Floats) -> None:
        chosen = columns.source[values > 0.5]
        if self.best.solution is not None and np.array_equal(chosen, self.incumbent):
            return
        routes = [attrs.evolve(self.routes[at], starts=None) for at in chosen[chosen < len(self.routes)]]
        plan = Solution(_without_double_visits(self.tables, routes) if self.overlap else routes)
        if sum(len(route.customers) for route in plan.routes) > len(plan.giant_tour):
            plan = fitted_amounts(self.instance, plan)
        better = offer(self.instance, self.best, plan)
        if better is not self.best:
            self.best, self.incumbent = better, chosen
        elif not evaluate(self.instance, plan).feasible:
            self.doubt = TOO_NEAR_A_LIMIT


def _without_double_visits(tables: InstanceTables, routes: Sequence[Route]) -> list[Route]:
    """Take each customer whom one route serves in full out of the others, leaving the least highest price."""
    routes = list(routes)
    for customer, calls in Counter(customer for route in routes for customer in route.customers).items():
        if calls == 1:
            continue
        holders = [at for at, route in enumerate(routes) if customer in route.customers]
        shorter = [_without(customer, routes[at]) for at in holders]
        before, after = price(tables, [routes[at] for at in holders]), np.zeros(calls)
        after[[bool(route.customers) for route in shorter]] = price(tables, [r for r in shorter if r.customers]).price
        outcomes = np.where(np.eye(calls, dtype=bool), before.price, after)  # a row for each holder that may keep it
        keepers = np.flatnonzero(before.share[before.customer == customer] == 1)
        worst = outcomes.max(axis=1) if tables.instance.objective == "makespan" else np.zeros(calls)
        if len(keepers):
            keeper = min(keepers, key=lambda k: (worst[k], outcomes[k].sum()))
            for k, at in enumerate(holders):
                routes[at] = routes[at] if k == keeper else shorter[k]
    return routes


def _without(customer: int, route: Route) -> Route:
    at = route.customers.index(customer)
    amounts = route.amounts and route.amounts[:at] + route.amounts[at + 1 :]
    return attrs.evolve(route, customers=route.customers[:at] + route.customers[at + 1 :], amounts=amounts)
