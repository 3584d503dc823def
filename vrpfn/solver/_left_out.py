"""Why a plan leaves out each of the optional customers that it does not serve."""

import numpy as np

from vrpfn.model import Instance, Solution
from vrpfn.solver._reach import Hurdle, reach, why
from vrpfn.solver._room import Offer, Order, Room, order_of


def reasons(instance: Instance, solution: Solution) -> dict[int, str]:
    """A phrase for each such customer, by its position. The two ends of a shipment get the same one."""
    served = solution.giant_tour
    left_out = sorted(set(np.flatnonzero(instance.optional).tolist()).difference(served))
    chosen = {instance.customers[c].group: instance.customers[c].id for c in served}
    texts = {}
    for c in left_out:
        if (group := instance.customers[c].group) is not None and group in chosen:
            texts[c] = f"another of its group {group!r} is served: {chosen[group]!r}"
    if orders := list(dict.fromkeys(order_of(instance, c) for c in left_out if c not in texts)):
        texts |= _weighed(instance, solution, orders)
    return {c: texts[c] for c in left_out}


def _weighed(instance: Instance, solution: Solution, orders: list[Order]) -> dict[int, str]:
    found = reach(instance, by_paths=False)
    if any(found.hurdles[order[0]] != Hurdle.NONE for order in orders):
        found = reach(instance, by_paths=True)
    room = Room(instance, solution, sum(found.hurdles[order[0]] == Hurdle.NONE for order in orders))
    texts: dict[int, str] = {}
    for order in orders:
        first = min(order, key=found.hurdles.__getitem__)
        if found.hurdles[first] == Hurdle.NONE:
            text = _verdict(instance, order, room.offer(order))
        else:
            who = "it" if len(order) == 1 else repr(instance.customers[first].id)
            text = f"it fits no vehicle: {who} {why(instance, found, first)}"
        texts |= dict.fromkeys(order, text)
    return texts


def _verdict(instance: Instance, order: Order, offer: Offer) -> str:
    what = "it" if len(order) == 1 else "the shipment"
    prize = (
        instance.customers[order[0]].prize if len(order) == 1 else instance.shipments[instance._shipped[order[0]]].prize
    )
    if offer.obstacles:
        return f"no room was found: {what} is kept out by {' and '.join(offer.obstacles)}"
    if prize is None:
        return "no customer of its group is served, though there seems to be room"
    cost = f"{offer.cost:.2f}".rstrip("0").rstrip(".") if offer.cost >= 1 else f"{offer.cost:.3g}"
    if offer.cost >= prize:
        price = f"serving {what} would cost" if offer.route else f"the detour for {what} would cost about"
        return f"{price} {cost}, {'more than' if offer.cost > prize else 'as much as'} its prize of {prize:g}"
    if offer.route is None:
        return f"no place was found at which {what} keeps the rules and costs less than its prize of {prize:g}"
    return f"serving {what} would cost {cost}, less than its prize of {prize:g}: a longer search may add it"
