"""Seeded instances of any size, each with a feasible plan: the papers' five kinds, and any mix of rules."""

from vrpfn.generate._mixed import mixed, planted
from vrpfn.generate._papers import fleet_mix, minmax_regions, minmax_windows, multi_depot, open_fleet
from vrpfn.generate._rules import RULES

__all__ = ["RULES", "fleet_mix", "minmax_regions", "minmax_windows", "mixed", "multi_depot", "open_fleet", "planted"]
