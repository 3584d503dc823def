"""The batched evaluator's entry points and what they return."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpfn.evaluation.batch._arrays import RouteBatch, array_key, rebuilt
from vrpfn.evaluation.batch._jax import bucket, padded
from vrpfn.evaluation.batch._routes import route_figures
from vrpfn.evaluation.batch._rows import prepared
from vrpfn.evaluation.batch._solutions import solution_figures
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats


def _column() -> Any:
    return attrs.field(converter=fields.locked, eq=array_key)


@attrs.frozen(kw_only=True, repr=False)
class _Prices:
    cost: Floats = _column()
    length: Floats = _column()
    load: Floats = _column()
    violation: Floats = _column()

    @property
    def feasible(self) -> NDArray[np.bool_]:
        """Where no rule is broken."""
        return self.violation == 0

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} priced, {self.feasible.sum()} feasible)"

    __reduce__ = rebuilt


@attrs.frozen(kw_only=True, repr=False)
class RoutePrices(_Prices):
    """Arrays with an entry a route: `cost`, `length`, `load`, `finish`, `duration`, `violation` and `feasible`.

    >>> price_routes(Instance.from_arrays([(0, 0), (3, 4)]), [Route([0])])
    RoutePrices(1 priced, 1 feasible)
    """

    finish: Floats = _column()
    duration: Floats = _column()


@attrs.frozen(kw_only=True, repr=False)
class SolutionPrices(_Prices):
    """Arrays with an entry a solution: the figures of an `Evaluation`, `length`, `load` and `violation`.

    >>> price_solutions(Instance.from_arrays([(0, 0), (3, 4)]), [Solution([Route([0])]), Solution()])
    SolutionPrices(2 priced, 1 feasible)
    """

    objective: Floats = _column()
    makespan: Floats = _column()
    total_time: Floats = _column()


def price_routes(instance: Instance, routes: Iterable[Route] | RouteBatch) -> RoutePrices:
    """Price each route on its own.

    `violation` adds up the `excess` of the violations that `evaluate` would lay on the route. Who is served, how
    often and with how many vehicles are matters for `price_solutions`.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)], windows=[(0, 9), (0, 9)])
    >>> prices = price_routes(instance, [Route([0]), Route([0, 1])])
    >>> prices.cost.tolist(), prices.violation.tolist()
    ([10.0, 20.0], [0.0, 1.0])
    """
    batch = _with_axes(routes, "routes", "stops") if isinstance(routes, RouteBatch) else RouteBatch.of(routes)
    figures = route_figures(*prepared(instance, batch), gaps=_has_gaps(instance))
    return RoutePrices(**{name: values[: len(batch.customers)] for name, values in figures._asdict().items()})


def price_solutions(instance: Instance, solutions: Iterable[Solution] | RouteBatch) -> SolutionPrices:
    """Price whole solutions. `violation` adds up their violations' `excess`, and is 0 only if they have none.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> prices = price_solutions(instance, RouteBatch([[[0, 1], [-1, -1]], [[0, -1], [1, -1]], [[0, -1], [-1, -1]]]))
    >>> prices.objective.tolist(), prices.feasible.tolist()
    ([20.0, 30.0, 10.0], [True, True, False])
    """
    if isinstance(solutions, RouteBatch):
        batch = _with_axes(solutions, "solutions", "routes", "stops")
        sizes = [batch.customers.shape[1]] * len(batch.customers)
    else:
        records = fields.records(Solution)(solutions, "solutions")
        batch = RouteBatch.of(route for solution in records for route in solution.routes)
        sizes = [len(solution.routes) for solution in records]
    (tables, rows), count = prepared(instance, batch), len(sizes)
    owners = padded(np.repeat(np.arange(count), sizes), rows.sizes.shape)
    rules = {"gaps": _has_gaps(instance), "sharing": instance.split_service}
    totals = solution_figures(tables, rows, owners, size=bucket(count, coarse=1024), **rules)
    columns = {name: values[:count] for name, values in totals._asdict().items()}
    return SolutionPrices(objective=columns[instance.objective], **columns)


def _with_axes(batch: RouteBatch, *axes: str) -> RouteBatch:
    if batch.customers.ndim != len(axes):
        raise InputError(f"the batch must have the shape ({', '.join(axes)}), not {batch.customers.shape}")
    return batch


def _has_gaps(instance: Instance) -> bool:
    # `rules` overlooks the diagonal, which a route reaches by naming a customer twice in a row.
    given = (matrix for matrix in (instance.distances, instance.durations) if matrix is not None)
    return "missing_arcs" in instance.rules or any(np.isinf(matrix.diagonal()).any() for matrix in given)
