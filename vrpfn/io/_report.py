"""What the writers of plans are given, and what their readers share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from vrpfn.evaluation import Evaluation, Rule
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields


@attrs.frozen
class Report:
    """A plan with everything that is known about it."""

    instance: Instance
    solution: Solution
    evaluation: Evaluation
    lower_bound: float | None
    optimal: bool | None
    clock: bool  # whether times are hours, to be shown by the clock too

    @property
    def unserved(self) -> list[int]:
        faults = self.evaluation.violations
        return [fault.customer for fault in faults if fault.rule == Rule.UNSERVED and fault.customer is not None]

    def summary(self) -> dict[str, Any]:
        """The plan's verdict. One that breaks a rule says so, and says which."""
        found: dict[str, Any] = {"objective": finite(self.evaluation.objective), "feasible": self.evaluation.feasible}
        if self.lower_bound is not None:
            found["lower_bound"] = finite(self.lower_bound)
        if self.optimal is not None:
            found["optimal"] = bool(self.optimal)
        if not self.evaluation.feasible:
            found["unserved"] = [self.instance.customers[at].id for at in self.unserved]
            found["violations"] = [str(fault) for fault in self.evaluation.violations]
        return found


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


class Visit(NamedTuple):
    customer: int
    amount: float | None
    start: float | None


class Names:
    """Turns the ids in a plan into positions in the instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        groups: dict[str, Sequence[Any]] = {"depot": instance.depots, "customer": instance.customers}
        groups["vehicle_type"] = instance.vehicle_types
        self._positions = {noun: {item.id: at for at, item in enumerate(group)} for noun, group in groups.items()}

    def has(self, noun: str, name: str) -> bool:
        return name in self._positions[noun]

    def position(self, noun: str, name: Any) -> int:
        """The position of an id, which may be left out where there is no choice."""
        known = self._positions[noun]
        if name is None:
            if len(known) != 1 or noun == "customer":
                raise InputError(f"{noun} is missing")
            return 0
        if fields.label(name, noun) not in known:
            raise InputError(f"the instance has no {noun.replace('_', ' ')} {name!r:.60}")
        return known[str(name)]

    def visit(self, customer: Any, amount: Any, start: Any) -> Visit:
        amount = None if amount is None else fields.real(amount, "amount")
        return Visit(
            self.position("customer", customer), amount, None if start is None else fields.real(start, "start")
        )

    def route(self, vehicle_type: Any, depot: Any, visits: Sequence[Visit]) -> Route:
        kind = self.position("vehicle_type", vehicle_type)
        home = self.position("depot", self._instance.vehicle_types[kind].depot if depot is None else depot)
        starts = [visit.start for visit in visits if visit.start is not None]
        if 0 < len(starts) < len(visits):
            raise InputError("only some visits have a start; give it for all of a route's visits, or for none")
        amounts = [self._instance.customers[at].demand if amount is None else amount for at, amount, _ in visits]
        stated = any(visit.amount is not None for visit in visits)
        customers = [visit.customer for visit in visits]
        return Route(
            customers, vehicle_type=kind, depot=home, amounts=amounts if stated else None, starts=starts or None
        )
