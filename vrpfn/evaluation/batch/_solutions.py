"""The figures and violations of whole solutions, whose routes lie in one batch with the number of their owner."""

from typing import Any, NamedTuple

from vrpfn.evaluation.batch._jax import Array, exceeds, excess, jitted, jnp, lax
from vrpfn.evaluation.batch._routes import Visits, figures_of, starts_of, visits_of
from vrpfn.evaluation.batch._rows import Rows
from vrpfn.evaluation.batch._schedule import Timing, first_open, inside, least_run
from vrpfn.evaluation.batch._tables import Tables, Windows
from vrpfn.model._tolerance import LEAST_SHARE


class Totals(NamedTuple):
    cost: Array
    length: Array
    load: Array
    makespan: Array
    total_time: Array
    violation: Array


class _Calls(NamedTuple):
    """Gathers a value a visit into a table with a row a solution and a column a customer."""

    shape: tuple[int, int]
    owners: Array
    columns: Array  # out of range for padding

    def gather(self, how: str, values: Any, initial: Any) -> Array:
        return getattr(jnp.full(self.shape, initial).at[self.owners, self.columns], how)(values, mode="drop")


@jitted
def solution_figures(tables: Tables, rows: Rows, owners: Array, *, size: int, gaps: bool, sharing: bool) -> Totals:
    visits, width = visits_of(tables, rows), len(tables.demands)
    timing = visits.timing
    calls = _Calls((size, width), owners[:, None], jnp.where(timing.used, timing.customers, width))
    counts = calls.gather("add", 1, 0)
    found = None if tables.windows is None else _common_starts(tables.windows, rows, timing, calls, counts > 1)
    starts = starts_of(rows, timing, found)
    routes = figures_of(tables, rows, visits, starts, gaps)

    fleet = jnp.zeros((size, len(tables.fleet.available))).at[owners, rows.vehicle_types].add(timing.used[:, 0])
    service = _service_faults(tables, rows, visits, starts, calls, counts, sharing)
    faults = excess(fleet, tables.fleet.available).sum(1) + (service * (jnp.arange(width) < tables.customers)).sum(1)

    def total(values: Array) -> Array:
        return jnp.zeros(size).at[owners].add(values)

    makespan = jnp.zeros(size).at[owners].max(routes.finish)
    sums = total(routes.cost), total(routes.length), total(routes.load)
    return Totals(*sums, makespan, total(routes.finish), total(routes.violation) + faults)


def _common_starts(windows: Windows, rows: Rows, timing: Timing, calls: _Calls, shared: Array) -> Array:
    """Raise the common window of each shared customer until every route can keep it."""
    if windows.opens.shape[1] == 1:
        return least_run(windows, timing, jnp.zeros(timing.used.shape, int)).starts

    def common(chosen: Array) -> Array:
        return (calls.gather("max", chosen, 0) * shared)[calls.owners, timing.customers]

    def raise_floors(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        floors = carry[1]
        run = least_run(windows, timing, floors)
        raised = common(jnp.where(stated, floors, run.windows))
        return (raised != floors).any(), raised, run.starts

    given = jnp.full(timing.used.shape, jnp.nan) if rows.starts is None else rows.starts
    stated = ~jnp.isnan(given)
    floors = common(jnp.where(stated, first_open(windows, timing.customers, given), 0))
    return lax.while_loop(lambda carry: carry[0], raise_floors, (jnp.array(True), floors, given))[2]


def _service_faults(
    tables: Tables, rows: Rows, visits: Visits, starts: Array | None, calls: _Calls, counts: Array, sharing: bool
) -> Array:
    """The excess of the first rule that each customer's service breaks, in the reference evaluator's order."""
    demands, shared = tables.demands, counts > 1
    repeated = shared & ((demands == 0) | _twice_in_a_route(calls)) if sharing else shared
    faults: list[tuple[Array, Any]] = [(counts == 0, 1.0), (repeated, counts - 1.0)]
    if sharing or rows.amounts is not None:
        total, least = calls.gather("add", visits.amounts, 0.0), calls.gather("min", visits.amounts, jnp.inf)
        faults.append((exceeds(total, demands) | exceeds(demands, total), jnp.abs(total - demands)))
        faults.append((exceeds(0.0, least), -least))
        faults.append((shared & exceeds(LEAST_SHARE * demands, least), LEAST_SHARE * demands - least))
    if sharing and starts is not None and (windows := tables.windows) is not None:
        each_inside = calls.gather("min", inside(windows, visits.timing.customers, starts, starts), True)
        span = calls.gather("min", starts, jnp.inf), calls.gather("max", starts, -jnp.inf)
        faults.append((shared & each_inside & ~inside(windows, jnp.arange(len(demands)), *span), 1.0))
    result = jnp.zeros(counts.shape)
    for broken, amount in reversed(faults):
        result = jnp.where(broken, amount, result)
    return result


def _twice_in_a_route(calls: _Calls) -> Array:
    ordered = lax.sort(calls.columns)
    return calls._replace(columns=ordered[:, 1:]).gather("max", ordered[:, 1:] == ordered[:, :-1], False)
