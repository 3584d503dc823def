"""What the reference evaluator says about a solution."""

from enum import StrEnum

import attrs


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


@attrs.frozen
class Violation:
    """One broken rule. `route` and `customer` are positions; `excess` is in the rule's own unit, or a count."""

    rule: Rule
    message: str
    route: int | None = attrs.field(default=None, kw_only=True)
    customer: int | None = attrs.field(default=None, kw_only=True)
    excess: float = attrs.field(default=1.0, kw_only=True)

    def __str__(self) -> str:
        return self.message


@attrs.frozen(kw_only=True)
class RouteReport:
    """One route's figures and schedule. The tuples have an entry a visit."""

    length: float
    load: float
    cost: float
    departure: float
    finish: float
    amounts: tuple[float, ...] = attrs.field(repr=False)
    arrivals: tuple[float, ...] = attrs.field(repr=False)
    starts: tuple[float, ...] = attrs.field(repr=False)
    ends: tuple[float, ...] = attrs.field(repr=False)

    @property
    def duration(self) -> float:
        """From leaving the depot to finishing, waits included."""
        return self.finish - self.departure


@attrs.frozen(kw_only=True)
class Evaluation:
    """A solution's objective, its routes' figures and its violations. `total_time` adds up the routes' finishes."""

    objective: float
    cost: float
    makespan: float
    total_time: float
    routes: tuple[RouteReport, ...] = attrs.field(repr=False)
    violations: tuple[Violation, ...] = attrs.field(repr=lambda found: f"<{len(found)}>")

    @property
    def feasible(self) -> bool:
        """Whether every rule holds."""
        return not self.violations
