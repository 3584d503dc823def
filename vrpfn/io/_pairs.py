"""Pickups and deliveries that name each other, as Li and Lim list them and later formats do."""

from collections.abc import Mapping
from typing import NamedTuple

from vrpfn.io._lines import Line
from vrpfn.model import InputError, Shipment
from vrpfn.model import _fields as fields


class End(NamedTuple):
    """One end of a shipment. A pickup names its delivery, and has 0 as its own pickup; a delivery the reverse."""

    line: Line
    amount: float  # negative at the delivery
    pickup: float
    delivery: float


def shipments_of(ends: Mapping[int, End]) -> list[Shipment]:
    """The shipments between these customers, each of which must be in one."""
    found = []
    for node, end in ends.items():
        with end.line.located():
            pickup = fields.whole(end.pickup, "pickup")
            delivery = fields.whole(end.delivery, "delivery")
            if bool(pickup) == bool(delivery):
                raise InputError(f"node {node} must name either its pickup or its delivery")
            other = ends.get(pickup or delivery)
            if other is None or (other.delivery if pickup else other.pickup) != node:
                raise InputError(f"node {node} is paired with node {pickup or delivery}, which is not paired with it")
            if other.amount != -end.amount:
                raise InputError(f"the amounts of a pair must cancel, but are {end.amount:g} and {other.amount:g}")
            if delivery:
                found.append(Shipment(str(node), str(delivery), amount=end.amount))
    return found
