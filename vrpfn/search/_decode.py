"""From an order of all customers to a tour that a split can cut, where some are optional or come in pairs."""

from collections.abc import Sequence

import attrs

from vrpfn.model import Instance, Solution, Tour


def decoded(instance: Instance, tour: Tour, parents: Sequence[Solution] = ()) -> Tour:
    """The tour without the optional customers whom no parent serves, and with only the first member of each group.

    A delivery moves to just behind its pickup, unless all that lies between them is on one route of a parent.
    """
    if instance.optional.any():
        tour = _chosen(instance, tour, parents)
    return _paired(instance, tour, parents) if instance.shipments else tour


def without_choices(instance: Instance) -> Instance:
    """The instance as a split sees it once the tour is decoded: all in it are served, and each route is one trip."""
    if not instance.rules & {"prizes", "groups", "reloads"}:
        return instance
    return attrs.evolve(
        instance,
        customers=[attrs.evolve(customer, prize=None, group=None) for customer in instance.customers],
        shipments=[attrs.evolve(shipment, prize=None) for shipment in instance.shipments],
        vehicle_types=[attrs.evolve(k, max_trips=1, reload_depots=None, reload_time=0) for k in instance.vehicle_types],
    )


def _chosen(instance: Instance, tour: Tour, parents: Sequence[Solution]) -> Tour:
    served = {customer for parent in parents for customer in parent.giant_tour}
    firsts: dict[str, int] = {}
    for customer in sorted(tour, key=lambda customer: customer not in served):
        if (group := instance.customers[customer].group) is not None:
            firsts.setdefault(group, customer)

    def stays(customer: int) -> bool:
        if (group := instance.customers[customer].group) is not None:
            return firsts[group] == customer
        return not parents or customer in served or not instance.optional[customer]

    return tuple(filter(stays, tour))


def _paired(instance: Instance, tour: Tour, parents: Sequence[Solution]) -> Tour:
    place = {customer: at for at, customer in enumerate(tour)}
    routes = [frozenset(route.customers) for parent in parents for route in parent.routes]
    moved = {}
    for pickup, delivery in instance.pairs:
        if pickup in place and delivery in place:
            between = tour[place[pickup] : place[delivery]]
            if not between or not any(delivery in route and route.issuperset(between) for route in routes):
                moved[pickup] = delivery
    deliveries = set(moved.values())
    pairs = ((c, moved[c]) if c in moved else (c,) for c in tour if c not in deliveries)
    return tuple(customer for pair in pairs for customer in pair)
