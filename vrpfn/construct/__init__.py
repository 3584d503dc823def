"""Constructions, `(key, instance) -> a giant tour or a solution`, and crossovers of giant tours.

A giant tour lists every customer, optional ones too, and each delivery straight after its shipment's pickup.
"""

from vrpfn.construct._crossovers import (
    cycle_crossover,
    order_based_crossover,
    order_crossover,
    partially_mapped_crossover,
)
from vrpfn.construct._insertion import cheapest_insertion, regret_insertion
from vrpfn.construct._lin_kernighan import lin_kernighan
from vrpfn.construct._savings import savings_tour
from vrpfn.construct._sectors import sweep_plan
from vrpfn.construct._simple import nearest_tour, random_tour
from vrpfn.construct._sweep import sweep_tour

__all__ = [
    "cheapest_insertion",
    "cycle_crossover",
    "lin_kernighan",
    "nearest_tour",
    "order_based_crossover",
    "order_crossover",
    "partially_mapped_crossover",
    "random_tour",
    "regret_insertion",
    "savings_tour",
    "sweep_plan",
    "sweep_tour",
]
