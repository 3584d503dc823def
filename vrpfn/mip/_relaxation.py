"""The linear relaxation of set partitioning, and what its duals say about routes."""

import math

import numpy as np

from vrpfn.mip._columns import POOLED, Columns, cheapest, price, with_forfeits
from vrpfn.mip._highs import Budget, Found
from vrpfn.mip._program import Program
from vrpfn.mip._replayed import optimum_in_time
from vrpfn.model import InputError, Instance, RoutePool, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._scope import Scope
from vrpfn.model._tables import InstanceTables

_ACTIVE_VISITS = 20_000  # in each relaxation of a sifting
_SIFTINGS = 4
_SCOPE = Scope("sift", POOLED)

DEAR = 1e4  # times what a plan costs: such a column would swamp the rest


def sift(
    instance: Instance, pool: RoutePool, *, start: Solution | None = None, keep: int = 5000, seconds: float = math.inf
) -> RoutePool:
    """The `keep` routes of least reduced cost, in that order: those most likely to be in a cheap plan.

    The routes of a feasible `start` make sure that the relaxation has a solution. Under makespan, or if it has none,
    the pool's first routes are kept.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> sift(instance, RoutePool([Route([0]), Route([0, 1]), Route([1])]), keep=2).routes[-1].customers
    (0, 1)
    """
    _SCOPE.check(instance)
    if not isinstance(pool, RoutePool):
        raise InputError(f"expected a RoutePool, not {pool!r:.60}")
    keep, seeds = fields.whole(keep, "keep"), start.routes if start else ()
    if len(pool) <= keep or instance.objective == "makespan":
        return RoutePool(pool.routes[:keep])
    tables, routes, budget = InstanceTables(instance), seeds + pool.routes, Budget.of(seconds)
    priced = with_forfeits(tables, price(tables, routes, budget.share(0.5), quick=True))
    given = (priced.source < len(seeds)) | (priced.source >= len(routes))
    kept = np.union1d(cheapest(tables, priced), np.flatnonzero(given & (priced.price < math.inf)))
    limit = DEAR * np.abs(priced.price[: len(seeds)]).sum() or math.inf
    columns = priced.only(kept[priced.price[kept] <= limit])
    order, always = np.arange(len(columns.price)), np.flatnonzero(given[columns.source])
    size = _ACTIVE_VISITS * len(order) // max(len(columns.customer), 1)
    for _ in range(_SIFTINGS):
        active = np.union1d(order[:size], always)
        program = partition_program(tables, columns.only(active), False, integer=False)
        relaxed = optimum_in_time(program, budget, presolve="off")
        if relaxed.values is None or not abs(relaxed.bound) < math.inf:
            break
        reduced = reduced_costs(tables, program, columns, relaxed)[1]
        order = np.argsort(reduced, kind="stable")
        always = np.union1d(always, active[relaxed.values > 0])
        if reduced[order[0]] > -1e-5 * abs(relaxed.bound):
            break
    sources = columns.source[order]
    return RoutePool(routes[at] for at in sources[sources < len(routes)][:keep].tolist())


def partition_program(tables: InstanceTables, columns: Columns, overlap: bool, *, integer: bool = True) -> Program:
    """A row for each job, and one for each vehicle type and for the columns that leave a customer out."""
    program, job = Program(), tables.job[columns.customer]
    used = program.variables("route", len(columns.price), upper=1.0, cost=columns.price, integer=integer)
    # Shares from different plans seldom add up exactly, so too much is allowed and trimmed afterwards.
    shared = np.bincount(job, columns.share < 1, tables.jobs) > 0
    served = columns.share, used[columns.column], job
    program.rows("serve", tables.jobs, served, lower=1.0, upper=np.where(shared | overlap, math.inf, 1.0))
    program.rows(
        "fleet", len(tables.count) + 1, (1.0, used, columns.vehicle_type), upper=np.append(tables.count, math.inf)
    )
    return program


def reduced_costs(tables: InstanceTables, program: Program, columns: Columns, relaxed: Found) -> tuple[float, Floats]:
    """A bound on every plan, and what each column adds to it. Any duals give one, also from an unfinished solve."""
    duals = np.zeros(len(program.row_lower)) if relaxed.duals is None else relaxed.duals
    sides = np.where(duals > 0, program.row_lower, program.row_upper)
    duals, sides = np.where(np.isfinite(sides), (duals, sides), 0.0)
    of_visits = np.bincount(columns.column, columns.share * duals[tables.job[columns.customer]], len(columns.price))
    reduced = columns.price - of_visits - duals[tables.jobs + columns.vehicle_type]
    return float(duals @ sides + np.minimum(reduced, 0).sum()), reduced
