"""The names by which generators and strategies are asked for rules."""

from collections.abc import Iterable
from difflib import get_close_matches

from vrpfn.model import InputError
from vrpfn.model import _fields as fields

RULES = (
    "capacity",
    "mixed_fleet",
    "limited_fleet",
    "open_routes",
    "several_depots",
    "home_depots",
    "max_duration",
    "windows",
    "several_windows",
    "depot_windows",
    "skills",
    "regions",
    "makespan",
    "split_service",
    "asymmetric",
    "missing_arcs",
)
"""The rules of the five papers, as `Instance.rules` names them, and "asymmetric"."""

ALL_RULES = (
    *RULES,
    *("dimensions", "pickups", "shipments", "reloads", "releases", "prizes", "groups", "shifts", "paid_time"),
    *("soft_deadlines", "breaks", "end_depots", "skill_sets", "profiles", "max_distance", "max_stops", "own_rules"),
)
"""Those, and every other name that `Instance.rules` can hold. "prizes" and "makespan" exclude each other."""

Rules = frozenset[str]

NEEDS = {"several_windows": "windows", "home_depots": "several_depots", "end_depots": "several_depots"}
NEEDS |= dict.fromkeys(("dimensions", "pickups", "reloads"), "capacity")


def rule_names(names: Iterable[str], argument: str, known: tuple[str, ...] = ALL_RULES) -> frozenset[str]:
    """The names as a set, refusing any that is not known."""
    found = [fields.text(name, f"each of {argument}") for name in fields.items(names, argument)]
    for name in found:
        if name not in known:
            close = get_close_matches(name, known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"the rules are {', '.join(known)}"
            raise InputError(f"{argument}: there is no rule {name!r}; {hint}")
    return frozenset(found)


def with_needs(rules: frozenset[str]) -> frozenset[str]:
    """The rules and those that they imply."""
    if {"prizes", "makespan"} <= rules:
        raise InputError("the rules 'prizes' and 'makespan' exclude each other: under makespan no cost counts")
    two_types = {"mixed_fleet"} if {"open_routes", "end_depots"} <= rules else set()
    return rules | {needed for rule, needed in NEEDS.items() if rule in rules} | two_types
