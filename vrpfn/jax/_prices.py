"""Prices of routes and of solutions, with the figures of the reference evaluator."""

import math
from typing import Any

import attrs
import numpy as np

from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._records import pytree, result_field, unchecked
from vrpfn.jax._routes import figures_of, visits_of
from vrpfn.jax._runtime import jnp, traceable
from vrpfn.jax._solutions import totals_of
from vrpfn.jax._stops import rows_of
from vrpfn.jax._tables import Tables
from vrpfn.model import InputError


@attrs.frozen(kw_only=True, repr=False)
class _Prices:
    cost: Any = result_field()
    length: Any = result_field()
    load: Any = result_field()
    violation: Any = result_field()

    @property
    def feasible(self) -> Any:
        """Where no rule is broken."""
        return self.violation == 0

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        feasible = f", {self.feasible.sum()} feasible" if isinstance(self.violation, np.ndarray) else ""
        return f"{type(self).__name__}({np.size(self.cost)} priced{feasible})"


@pytree
@attrs.frozen(kw_only=True, repr=False)
class RoutePrices(_Prices):
    """Arrays with an entry a route: `cost`, `length`, `load`, `finish`, `duration`, `violation` and `feasible`.

    >>> from vrpfn import Instance
    >>> from vrpfn.evaluation.batch import price_routes
    >>> price_routes(Instance.from_arrays([(0, 0), (3, 4)]), RouteBatch([[0]]))
    RoutePrices(1 priced, 1 feasible)
    """

    finish: Any = result_field()
    duration: Any = result_field()


@pytree
@attrs.frozen(kw_only=True, repr=False)
class SolutionPrices(_Prices):
    """Arrays with an entry a solution: the figures of an `Evaluation`, `length`, `load` and `violation`.

    >>> from vrpfn import Instance
    >>> from vrpfn.evaluation.batch import price_solutions
    >>> price_solutions(Instance.from_arrays([(0, 0), (3, 4)]), RouteBatch([[[0]], [[-1]]]))
    SolutionPrices(2 priced, 1 feasible)
    """

    objective: Any = result_field()
    makespan: Any = result_field()
    total_time: Any = result_field()


@traceable()
def price_routes(tables: Tables, routes: RouteBatch) -> RoutePrices:
    """Price each route on its own. The prices have the axes of the batch, but for its last.

    >>> import jax
    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables, batch = tables_of(Instance.from_arrays([(0, 0), (3, 4)])), RouteBatch([[0]])
    >>> slope = jax.grad(lambda distances: price_routes(tables._replace(distances=distances), batch).cost.sum())
    >>> slope(tables.distances)[:2, :2].tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    figures, _ = figures_of(tables, visits_of(tables, rows_of(routes), None))
    shape = routes.customers.shape[:-1]
    return unchecked(RoutePrices, **{name: values.reshape(shape) for name, values in figures._asdict().items()})


@traceable()
def price_solutions(tables: Tables, solutions: RouteBatch) -> SolutionPrices:
    """Price whole solutions. The last two axes of the batch hold one solution, and the prices have the others.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]))
    >>> price_solutions(tables, RouteBatch([[0], [1]])).objective.item()
    30.0
    """
    rows = rows_of(solutions)
    if solutions.customers.ndim < 2:
        raise InputError(f"a solution has the shape (routes, stops), not {solutions.customers.shape}")
    *shape, routes, _ = solutions.customers.shape
    owners = jnp.repeat(jnp.arange(math.prod(shape)), routes)
    totals = totals_of(tables, visits_of(tables, rows, None), owners, math.prod(shape))
    return unchecked(SolutionPrices, **{name: values.reshape(shape) for name, values in totals._asdict().items()})
