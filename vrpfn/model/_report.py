"""What the reference evaluator says about a solution."""

from enum import StrEnum

import attrs

from vrpfn.model._solution import Reload


class Rule(StrEnum):
    """The kinds of rule that a solution can break."""

    UNSERVED = "unserved"
    REPEATED = "repeated"
    AMOUNT = "amount"
    CAPACITY = "capacity"
    FLEET = "fleet"
    DEPOT = "depot"
    SKILL = "skill"
    REGION = "region"
    ARC = "arc"
    TIMING = "timing"
    WINDOW = "window"
    SYNCHRONY = "synchrony"
    DURATION = "duration"
    DEPOT_WINDOW = "depot_window"
    SHIPMENT = "shipment"
    TRIPS = "trips"
    RELOAD = "reload"
    GROUP = "group"
    SHIFT = "shift"
    BREAK = "break"
    DISTANCE = "distance"
    STOPS = "stops"
    OWN = "own"


@attrs.frozen
class Violation:
    """One broken rule. `route` and `customer` are positions; `excess` is in the rule's own unit, or a count.

    `name` is that of a rule of the user's own, and otherwise the value of `rule`.
    """

    rule: Rule
    message: str
    route: int | None = attrs.field(default=None, kw_only=True)
    customer: int | None = attrs.field(default=None, kw_only=True)
    excess: float = attrs.field(default=1.0, kw_only=True)
    name: str = attrs.field(default=attrs.Factory(lambda self: str(self.rule), takes_self=True), kw_only=True)

    def __str__(self) -> str:
        return self.message


@attrs.frozen(kw_only=True)
class RouteReport:
    """One route's figures and schedule. `amounts`, `arrivals`, `starts`, `ends` and `aboard` have an entry a visit.

    `load` is all that it delivers, in the first dimension. `trip_loads` are aboard as each trip leaves, `aboard` after
    each visit, and `peak` at most, each by dimension. `cost` includes `wages`, `late_cost` and `own_cost`.
    """

    length: float
    load: float
    cost: float
    departure: float
    finish: float
    amounts: tuple[float, ...] = attrs.field(repr=False)
    arrivals: tuple[float, ...] = attrs.field(repr=False)
    starts: tuple[float, ...] = attrs.field(repr=False)
    ends: tuple[float, ...] = attrs.field(repr=False)
    reloads: tuple[Reload, ...] = attrs.field(default=(), repr=False)
    reload_arrivals: tuple[float, ...] = attrs.field(default=(), repr=False)
    breaks: tuple[float, ...] = attrs.field(default=(), repr=False)
    trip_loads: tuple[tuple[float, ...], ...] = attrs.field(default=(), repr=False)
    aboard: tuple[tuple[float, ...], ...] = attrs.field(default=(), repr=False)
    peak: tuple[float, ...] = attrs.field(default=(), repr=False)
    wages: float = attrs.field(default=0.0, repr=False)
    late_cost: float = attrs.field(default=0.0, repr=False)
    own_cost: float = attrs.field(default=0.0, repr=False)
    own_excesses: tuple[float, ...] = attrs.field(default=(), repr=False)

    @property
    def duration(self) -> float:
        """From leaving the depot to finishing, waits included."""
        return self.finish - self.departure


@attrs.frozen(kw_only=True)
class Evaluation:
    """A solution's objective, its routes' figures and its violations. `total_time` adds up the routes' finishes.

    `left_out` are the optional customers that it does not serve, and `forfeited` their prizes, which `cost` includes.
    """

    objective: float
    cost: float
    makespan: float
    total_time: float
    routes: tuple[RouteReport, ...] = attrs.field(repr=False)
    violations: tuple[Violation, ...] = attrs.field(repr=lambda found: f"<{len(found)}>")
    left_out: tuple[int, ...] = attrs.field(default=(), repr=False)
    forfeited: float = attrs.field(default=0.0, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether every rule holds."""
        return not self.violations
