"""Seeded instances of any size, with a feasible plan: the papers' five kinds, a working day, any mix of rules."""

from vrpfn.generate._day import working_day
from vrpfn.generate._mixed import mixed, planted
from vrpfn.generate._papers import fleet_mix, minmax_regions, minmax_windows, multi_depot, open_fleet
from vrpfn.generate._rules import ALL_RULES, RULES

__all__ = [
    "ALL_RULES",
    "RULES",
    "fleet_mix",
    "minmax_regions",
    "minmax_windows",
    "mixed",
    "multi_depot",
    "open_fleet",
    "planted",
    "working_day",
]
