"""Cutting a giant tour into routes: `(instance, tour) -> solution`. Each split is curried."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy
from vrpfn.split._labels import limited_split, makespan_split
from vrpfn.split._optimal import optimal_split
from vrpfn.split._residual import karagul_split, ochi_split

if TYPE_CHECKING:
    from vrpfn.split._batch import batch_split

__all__ = [
    "batch_split",
    "karagul_split",
    "limited_split",
    "makespan_split",
    "ochi_split",
    "optimal_split",
]
__getattr__, __dir__ = lazy(__name__, {"._batch": ["batch_split"]})
