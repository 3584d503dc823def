"""Prices many routes or solutions at once, in JAX, with the figures of the reference evaluator."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.evaluation.batch._arrays import RouteBatch
    from vrpfn.evaluation.batch._prices import RoutePrices, SolutionPrices, price_routes, price_solutions

__all__ = ["RouteBatch", "RoutePrices", "SolutionPrices", "price_routes", "price_solutions"]
__getattr__, __dir__ = lazy(
    __name__,
    {"._arrays": ["RouteBatch"], "._prices": ["RoutePrices", "SolutionPrices", "price_routes", "price_solutions"]},
)
