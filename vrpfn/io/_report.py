"""What the writers of plans are given, and what their readers share."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from vrpfn.evaluation import Evaluation, Rule
from vrpfn.io._sheet import is_blank
from vrpfn.model import Customer, Depot, InputError, Instance, Reload, Route, Shipment, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._moments import told_by_clock
from vrpfn.solver._itinerary import Call, itineraries
from vrpfn.solver._left_out import reasons
from vrpfn.solver._table import labels_of

_LONGEST_TEXT = 32_767  # that a cell holds
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@attrs.frozen
class Report:
    """A plan with everything that is known about it."""

    instance: Instance
    solution: Solution
    evaluation: Evaluation
    lower_bound: float | None
    optimal: bool | None
    clock: bool  # whether times are hours, to be shown by the clock too
    replay: Mapping[str, Any] | None = None
    why: Mapping[int, str] | None = None  # optional customers are left out, if the caller knows

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.solution)

    @cached_property
    def itineraries(self) -> list[list[Call]]:
        return itineraries(self.instance, self.solution.routes, self.evaluation.routes)

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        return self.instance.depots + self.instance.customers

    @cached_property
    def shipments(self) -> dict[str, Shipment]:
        """By the id of either end."""
        return {end: shipment for shipment in self.instance.shipments for end in (shipment.pickup, shipment.delivery)}

    @cached_property
    def unserved(self) -> list[int]:
        """The customers that must be served, and are not."""
        faults = self.evaluation.violations
        return [fault.customer for fault in faults if fault.rule == Rule.UNSERVED and fault.customer is not None]

    @cached_property
    def left_out(self) -> dict[int, str]:
        """Every customer that is not served, with the reason."""
        with told_by_clock(self.clock):
            why = self.why or (reasons(self.instance, self.solution) if self.evaluation.left_out else {})
        optional = {at: why.get(at, "optional") for at in self.evaluation.left_out}
        return dict.fromkeys(self.unserved, "must be served, but is not in the plan") | optional

    def summary(self) -> dict[str, Any]:
        """The plan's verdict. One that breaks a rule says so, and says which."""
        found: dict[str, Any] = {"objective": finite(self.evaluation.objective), "feasible": self.evaluation.feasible}
        if self.lower_bound is not None:
            found["lower_bound"] = finite(self.lower_bound)
        if self.optimal is not None:
            found["optimal"] = bool(self.optimal)
        if optional := self.evaluation.left_out:
            customers = self.instance.customers
            found["left_out"] = [{"customer": customers[at].id, "reason": self.left_out[at]} for at in optional]
        if not self.evaluation.feasible:
            found["unserved"] = [self.instance.customers[at].id for at in self.unserved]
            found["violations"] = [str(fault) for fault in self.evaluation.violations]
        return found


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def numbered(label: str) -> int | str:
    """A route's label, as a number if it is one."""
    return int(label) if re.fullmatch("[1-9][0-9]{0,8}", label) else label


def storable(text: str) -> str:
    """Text that is only shown, less what no spreadsheet or page can hold. Ids must come back, so they are refused."""
    shown = _CONTROLS.sub(" ", text.replace("\r\n", "\n"))[:_LONGEST_TEXT]
    return "" if is_blank(shown) else shown


class Visit(NamedTuple):
    place: int  # a customer's position, or for a reload a depot's
    amount: float | None
    start: float | None
    reload: bool = False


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
        return Visit(self.position("customer", customer), _real(amount, "amount"), _real(start, "start"))

    def reload(self, depot: Any, start: Any) -> Visit:
        return Visit(self.position("depot", depot), None, _real(start, "start"), reload=True)

    def route(
        self, vehicle_type: Any, depot: Any, visits: Sequence[Visit], breaks: Any = None, label: Any = None
    ) -> Route:
        kind = self.position("vehicle_type", vehicle_type)
        home = self.position("depot", self._instance.vehicle_types[kind].depot if depot is None else depot)
        stops: list[Visit] = []
        reloads = []
        for visit in visits:
            if visit.reload:
                reloads.append(Reload(len(stops), visit.place, start=visit.start))
            else:
                stops.append(visit)
        starts = [stop.start for stop in stops if stop.start is not None]
        if 0 < len(starts) < len(stops):
            advice = "give it for all of a route's visits or for none, or find the times anew with check --retime"
            raise InputError(f"only some visits have a start; {advice}")
        amounts = [self._instance.demands[stop.place] if stop.amount is None else stop.amount for stop in stops]
        if isinstance(label, float) and label.is_integer():
            label = int(label)
        return Route(
            [stop.place for stop in stops],
            vehicle_type=kind,
            depot=home,
            amounts=amounts if any(stop.amount is not None for stop in stops) else None,
            starts=starts or None,
            reloads=reloads,
            breaks=breaks or None,
            label=None if label is None else fields.label(label, "route"),
        )


def _real(value: Any, name: str) -> float | None:
    return None if value is None else fields.real(value, name)
