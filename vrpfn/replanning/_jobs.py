"""The work that is left once the locked visits are made."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from vrpfn.model import Customer, Instance
from vrpfn.model._fields import ALWAYS, Floats, Window
from vrpfn.model._tolerance import exceeds
from vrpfn.replanning._standing import Standing


class Job(NamedTuple):
    """What is left of a customer. An *anchor* instead stands for the locked visits of a vehicle's present trip."""

    customer: int  # for an anchor, the last of them, or below zero the depot at which its vehicle reloads
    record: Customer
    owner: Standing | None = None  # who must do it, on the first trip
    barred: tuple[Standing, ...] = ()  # who must not
    anchor: bool = False


class _Part(NamedTuple):
    standing: Standing
    amount: float
    start: float
    done: bool


def jobs_left(instance: Instance, standings: Sequence[Standing], at: float) -> Iterator[Job]:
    yield from (_anchor(instance, standing) for standing in standings if standing.anchored)
    parts = defaultdict(list)
    for standing in standings:
        for position in (*range(standing.lock.visits), *_committed(instance, standing, at)):
            figures = standing.report.amounts[position], standing.report.starts[position]
            parts[standing.route.customers[position]].append(_Part(standing, *figures, position < standing.lock.visits))
    settled = {instance.customers[customer].group for customer in parts} - {None}
    regions = {standing: {instance.customers[c].region for c in standing.done} - {None} for standing in standings}
    for position, customer in enumerate(instance.customers):
        elsewhere = tuple(s for s, own in regions.items() if own and customer.region and customer.region not in own)
        if position in parts:
            yield from _parts_left(instance, position, parts[position], elsewhere, at)
        elif customer.group not in settled:
            yield Job(position, attrs.evolve(customer, windows=_from(customer.windows, at)), barred=elsewhere)


def _committed(instance: Instance, standing: Standing, at: float) -> list[int]:
    """The positions on its route of the visits that a vehicle has yet to make, and that no other can."""
    if standing.finished:
        return []
    customers, reload = standing.route.customers, standing.reload
    ahead = [position for position in standing.trip if position >= standing.lock.visits]
    loaded = standing.lock.loaded and (reload is None or not exceeds(reload.start or 0.0, at))
    kept = {p for p in ahead if loaded and instance.deliveries[customers[p]].any()}
    carried = {delivery for pickup, delivery in instance.pairs if pickup in standing.done}
    kept |= {p for p in ahead if customers[p] in carried}
    if reload and ahead:  # the reload keeps its time, so a trip must follow it, and one that leaves no sooner
        kept.add(max(ahead, key=lambda p: instance.customers[customers[p]].release))
    return sorted(kept)


def _parts_left(
    instance: Instance, position: int, parts: list[_Part], elsewhere: tuple[Standing, ...], at: float
) -> Iterator[Job]:
    """A customer that is partly served, or promised, is no longer optional. Those who share it keep to one window."""
    customer = instance.customers[position]
    whole = instance.demands[position]
    shares = [1.0] * len(parts)
    windows = customer.windows
    if instance.split_service and whole and position not in instance._shipped:
        shares = [min(part.amount / whole, 1.0) for part in parts]
    if shares[0] < 1:
        common = [w for w in windows if not any(exceeds(w[0], p.start) or exceeds(p.start, w[1]) for p in parts)]
        windows = (max(common, key=lambda window: window[1]),) if common else windows
    customer = attrs.evolve(customer, prize=None, group=None, windows=_from(windows, at))
    for part, share in zip(parts, shares, strict=True):
        if not part.done:
            yield Job(position, _aboard(instance, position, _scaled(instance, customer, share), part), part.standing)
    if exceeds(whole, whole * sum(shares)):
        barred = (*elsewhere, *(part.standing for part in parts))
        yield Job(position, _scaled(instance, customer, 1 - sum(shares)), barred=barred)


def _aboard(instance: Instance, position: int, customer: Customer, part: _Part) -> Customer:
    """A shipment that has been picked up is a plain delivery, though one that takes no time per amount."""
    shipment = instance._shipped.get(position)
    if shipment is None or instance.pairs[shipment][0] not in part.standing.done:
        return customer
    kind = instance.vehicle_types[part.standing.route.vehicle_type]
    return attrs.evolve(
        customer,
        demand=_load(instance, instance.deliveries[position] + instance.load_of(instance.shipments[shipment].amount)),
        service_time=kind.time_at(customer, instance.demands[position]),
        service_type=None,
    )


def _anchor(instance: Instance, standing: Standing) -> Job:
    """It starts as the trip leaves, and lasts until the vehicle is free.

    Its demand is the room that the locked visits need at their fullest, and its pickup is what they collect.
    """
    name = f"the locked visits of route {standing.route.label}"
    moment = [(standing.begins, standing.begins)]
    if standing.reload:
        depot = instance.depots[standing.depot]
        return Job(
            standing.depot - len(instance.depots),
            Customer(name, depot.x, depot.y, windows=moment),
            standing,
            anchor=True,
        )
    report, kept, first = standing.report, standing.lock.visits, standing.trip.start
    customers = standing.route.customers
    undelivered = np.zeros(instance.deliveries.shape[1])
    for position in range(kept, standing.trip.stop):
        whole = instance.demands[customers[position]]
        undelivered += instance.deliveries[customers[position]] * (report.amounts[position] / whole if whole else 1.0)
    for (pickup, delivery), shipment in zip(instance.pairs, instance.shipments, strict=True):
        if pickup in standing.done and delivery not in standing.done:
            undelivered += instance.load_of(shipment.amount)
    loads = np.array([report.trip_loads[len(standing.reloads)], *report.aboard[first:kept]]) - undelivered
    place = instance.customers[customers[kept - 1]]
    record = Customer(
        name,
        place.x,
        place.y,
        demand=_load(instance, loads.max(axis=0)),
        pickup=_load(instance, loads[-1]),
        service_time=max(standing.ready - standing.begins, 0.0),
        windows=moment,
    )
    return Job(customers[kept - 1], record, standing, anchor=True)


def _scaled(instance: Instance, customer: Customer, share: float) -> Customer:
    if share == 1:
        return customer
    loads = {name: np.multiply(instance.load_of(getattr(customer, name)), share) for name in ("demand", "pickup")}
    return attrs.evolve(customer, demand=_load(instance, loads["demand"]), pickup=_load(instance, loads["pickup"]))


def _load(instance: Instance, amounts: Floats) -> Any:
    """What rounding leaves of a load that has been taken off again is none."""
    values = [amount if amount > 1e-9 else 0.0 for amount in amounts.tolist()]
    return dict(zip(instance.dimensions, values, strict=True)) if instance.dimensions else values[0]


def _from(windows: tuple[Window, ...], time: float) -> tuple[Window, ...]:
    """Windows that have all closed stay as they are, and so cannot be met."""
    if not time:
        return windows
    return tuple((max(opens, time), closes) for opens, closes in windows or (ALWAYS,) if closes >= time) or windows
