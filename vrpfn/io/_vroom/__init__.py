"""VROOM's JSON input, and its output as a plan. Times stay seconds and distances metres, so costs are VROOM's."""

from vrpfn.io._vroom.instance import matches, parse
from vrpfn.io._vroom.plan import matches_plan, parse_plan

__all__ = ["matches", "matches_plan", "parse", "parse_plan"]
