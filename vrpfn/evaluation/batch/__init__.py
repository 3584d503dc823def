"""Prices many routes or solutions at once, in JAX, with the figures of the reference evaluator."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.evaluation.batch._prices import price_routes, price_solutions
    from vrpfn.jax._batch import RouteBatch
    from vrpfn.jax._prices import RoutePrices, SolutionPrices

__all__ = ["RouteBatch", "RoutePrices", "SolutionPrices", "price_routes", "price_solutions"]
__getattr__, __dir__ = lazy(
    __name__,
    {"vrpfn.jax": ["RouteBatch", "RoutePrices", "SolutionPrices"], "._prices": ["price_routes", "price_solutions"]},
)
