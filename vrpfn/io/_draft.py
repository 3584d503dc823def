"""What a reader hands back."""

from collections.abc import Sequence
from typing import Any

import attrs

from vrpfn.model import Customer, Depot, Instance, VehicleType


@attrs.frozen
class Draft:
    """The parts of an instance, not yet checked as a whole: a fleet or a matrix may still come from another file."""

    depots: Sequence[Depot]
    customers: Sequence[Customer]
    vehicle_types: Sequence[VehicleType]
    options: dict[str, Any] = attrs.Factory(dict)  # the keyword arguments of `Instance`
    listed: Sequence[int] = ()  # the places in the file's order, where that is not depots first
    in_hours: bool = False  # whether the file gave a time by the clock or with a unit
    in_kilometres: bool = False  # whether it gave a unit to a distance or a speed
    numbered: bool = False  # whether the ids are made up, from the order of the rows

    @property
    def places(self) -> list[Depot | Customer]:
        return [*self.depots, *self.customers]

    def having(self, **options: Any) -> "Draft":
        """The draft with those options replaced that are not `None`."""
        stated = {name: value for name, value in options.items() if value is not None}
        return attrs.evolve(self, options=self.options | stated)

    def finish(self) -> Instance:
        return Instance(tuple(self.depots), tuple(self.customers), tuple(self.vehicle_types), **self.options)
