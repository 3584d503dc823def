"""The batched evaluator for records: `vrpfn.jax` where it can, and the reference evaluator where it cannot."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from vrpfn.evaluation._reference import evaluate, evaluate_route
from vrpfn.jax import _prices as traced
from vrpfn.jax._arrays import bucket, padded
from vrpfn.jax._batch import RouteBatch, check_axes, check_positions, fits_a_batch, padded_rows, records_of
from vrpfn.jax._layout import TABLE_SCOPE, chooses_times, kept_tables, tables_of
from vrpfn.jax._prices import RoutePrices, SolutionPrices
from vrpfn.jax._records import check_kind
from vrpfn.jax._routes import Figures, figures_of, visits_of
from vrpfn.jax._runtime import is_traced, jitted
from vrpfn.jax._solutions import Totals, totals_of
from vrpfn.jax._stops import Arcs, ends_of_arcs, stops_of
from vrpfn.jax._tables import CHOSEN_TIMES, Tables, ignoring
from vrpfn.model import Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._metrics import measure_many
from vrpfn.model._report import Violation

_LARGEST_MATRIX = 3000  # places; with more, a batch's own arcs are measured in place of them all
_FEWEST_ROWS = 64


def price_routes(instance: Instance, routes: Iterable[Route] | RouteBatch) -> RoutePrices:
    """Price each route on its own.

    `violation` adds up the `excess` of the violations that `evaluate` would lay on the route. Who is served, how
    often and with how many vehicles are matters for `price_solutions`.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)], windows=[(0, 9), (0, 9)])
    >>> prices = price_routes(instance, [Route([0]), Route([0, 1])])
    >>> prices.cost.tolist(), prices.violation.tolist()
    ([10.0, 20.0], [0.0, 1.0])
    """
    if isinstance(routes, RouteBatch):
        check_axes(routes, "routes", "stops")
        if is_traced(routes):
            return traced.price_routes(tables_of(instance), routes)
    routes = routes if isinstance(routes, RouteBatch) else fields.records(Route)(routes, "routes")
    if (batch := _regular(instance, routes)) is not None:
        figures = _figures(*_prepared(instance, batch))
        return RoutePrices(**{name: values[: len(batch.customers)] for name, values in figures._asdict().items()})
    return RoutePrices(**_columns(Figures, [_route_by_reference(instance, route) for route in _records(routes)]))


def price_solutions(instance: Instance, solutions: Iterable[Solution] | RouteBatch) -> SolutionPrices:
    """Price whole solutions. `violation` adds up their violations' `excess`, and is 0 only if they have none.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> prices = price_solutions(instance, RouteBatch([[[0, 1], [-1, -1]], [[0, -1], [1, -1]], [[0, -1], [-1, -1]]]))
    >>> prices.objective.tolist(), prices.feasible.tolist()
    ([20.0, 30.0, 10.0], [True, True, False])
    """
    routes: Any = solutions
    if isinstance(solutions, RouteBatch):
        check_axes(solutions, "solutions", "routes", "stops")
        if is_traced(solutions):
            return traced.price_solutions(tables_of(instance), solutions)
        sizes = [solutions.customers.shape[1]] * len(solutions.customers)
    else:
        records = fields.records(Solution)(solutions, "solutions")
        routes = [route for solution in records for route in solution.routes]
        sizes = [len(solution.routes) for solution in records]
    if (batch := _regular(instance, routes)) is not None:
        tables, rows, measured = _prepared(instance, batch)
        owners = padded(np.repeat(np.arange(len(sizes)), sizes), rows.depots.shape)
        totals = _totals(tables, rows, measured, owners, size=bucket(len(sizes), coarse=1024))
        return SolutionPrices(**{name: values[: len(sizes)] for name, values in totals._asdict().items()})
    waiting = iter(_records(routes))
    plans = [Solution(islice(waiting, size)) for size in sizes]
    return SolutionPrices(**_columns(Totals, [_solution_by_reference(instance, plan) for plan in plans]))


@jitted
def _figures(tables: Tables, rows: RouteBatch, measured: Arcs | None) -> Figures:
    return figures_of(tables, visits_of(tables, rows, measured))[0]


@jitted
def _totals(tables: Tables, rows: RouteBatch, measured: Arcs | None, owners: Any, *, size: int) -> Totals:
    return totals_of(tables, visits_of(tables, rows, measured), owners, size)


@jitted
def _ends_of_arcs(tables: Tables, rows: RouteBatch) -> tuple[Arcs, Arcs]:
    return ends_of_arcs(stops_of(tables, rows))


def _regular(instance: Instance, routes: Sequence[Route] | RouteBatch) -> RouteBatch | None:
    """The routes as a batch, unless they need the reference evaluator: for own rules, or to choose their times."""
    check_kind(instance, Instance)
    if not isinstance(routes, RouteBatch) and not all(map(fits_a_batch, routes)):
        return None
    batch = routes if isinstance(routes, RouteBatch) else RouteBatch.of(routes)
    if TABLE_SCOPE.covers(instance) and not (chooses_times(instance) and _lacks_times(batch)):
        return batch
    check_positions(instance, batch)
    return None


def _lacks_times(batch: RouteBatch) -> bool:
    return batch.starts is None or bool((np.isnan(batch.starts) & (batch.customers >= 0)).any())


def _prepared(instance: Instance, batch: RouteBatch) -> tuple[Tables, RouteBatch, Arcs | None]:
    matrix = bool(instance._matrices) or len(instance.depots) + len(instance.customers) <= _LARGEST_MATRIX
    tables = kept_tables(instance) if matrix else kept_tables(instance, matrix=False)
    idle = ["several_depots", "depot_windows", CHOSEN_TIMES]
    if tables.windows is None and batch.reloads is None:  # nobody waits, so no departure can shorten a route
        idle.append("max_duration")
    tables, rows = ignoring(tables, *idle), padded_rows(instance, batch, rows=_FEWEST_ROWS)
    return tables, rows, None if matrix else _measured(instance, tables, rows)


def _measured(instance: Instance, tables: Tables, rows: RouteBatch) -> Arcs:
    points, lengths = np.asarray(tables.coordinates), []
    for origins, targets in zip(*_ends_of_arcs(tables, rows), strict=True):
        driven = (origins != tables.nowhere) & (targets != tables.nowhere)
        lengths.append(measure_many(instance.metric, points[origins], points[targets]) * driven)
    return Arcs._make(lengths)


def _records(routes: Sequence[Route] | RouteBatch) -> Iterable[Route]:
    return records_of(routes) if isinstance(routes, RouteBatch) else routes


def _route_by_reference(instance: Instance, route: Route) -> tuple[float, ...]:
    if not route.customers:
        return (0.0,) * len(Figures._fields)
    report, faults = evaluate_route(instance, route)
    return report.cost, report.length, report.load, report.finish, report.duration, _violation(faults)


def _solution_by_reference(instance: Instance, solution: Solution) -> tuple[float, ...]:
    report = evaluate(instance, solution)
    length, load = sum(route.length for route in report.routes), sum(route.load for route in report.routes)
    return (
        report.objective,
        report.cost,
        length,
        load,
        report.makespan,
        report.total_time,
        _violation(report.violations),
    )


def _violation(faults: Iterable[Violation]) -> float:
    return sum(fault.excess or 1.0 for fault in faults)


def _columns(kind: Any, rows: list[tuple[float, ...]]) -> dict[str, Any]:
    return dict(zip(kind._fields, np.reshape(rows, (len(rows), len(kind._fields))).T, strict=True))
