"""Adds the rules of a working day to a drawn instance. In every draw, zero gives the plainest value.

As in `_records`, the first record of each kind carries each rule for certain.
"""

import math
from typing import Any

from attrs import evolve

from vrpfn.generate import _own
from vrpfn.model import Break, Customer, Instance, Profile, Shipment, VehicleType
from vrpfn.testing._dice import Dice
from vrpfn.testing._records import Features, matrix

# How many customers, counted from the last, carry each of these rules for certain.
CAST = {"shipments": 2, "groups": 2, "prizes": 1}
_OVERTIME = {"overtime_after": 20, "overtime_cost": 2}


def with_working_rules(instance: Instance, stops: list[Dice], fleet: list[Dice], features: Features) -> Instance:
    customers = [
        _customer(dice, c, at == 0, features)
        for at, (dice, c) in enumerate(zip(stops, instance.customers, strict=True))
    ]
    kinds = [_vehicle_type(dice, instance, at, features) for at, dice in enumerate(fleet)]
    customers, shipments = _with_roles(stops, customers, features)
    ride = _own.ride([dice.among(60.0, 30.0, 20.0, 12.0) for dice in fleet])
    own_rules = fleet[0].among([_own.FUEL], [ride], [_own.FUEL, ride])
    return evolve(
        instance,
        customers=customers,
        vehicle_types=kinds,
        shipments=shipments,
        dimensions=("kg", "pallets") if "dimensions" in features else (),
        own_rules=own_rules if "own_rules" in features else (),
    )


def with_profile(instance: Instance, salts: list[int], features: Features) -> Instance:
    """The first vehicle type, and any third, get distances, durations or both of their own."""
    lengths, which = instance.distance_matrix(), salts[-1] % 3
    lengths = lengths.clip(max=lengths[lengths < math.inf].max())
    gaps = "missing_arcs" in features
    distances = matrix(lengths, salts, features, gaps=gaps, twist=12) if which != 1 else None
    durations = matrix(lengths, salts, features, gaps=gaps and which == 1, twist=18) if which else None
    kinds = [kind if at % 2 else evolve(kind, profile="p") for at, kind in enumerate(instance.vehicle_types)]
    return evolve(instance, vehicle_types=kinds, profiles={"p": Profile(distances=distances, durations=durations)})


def _load(dice: Dice, first: Any, features: Features) -> Any:
    pallets = dice.among(1, 0, 2, 3, None)
    return {"kg": first, "pallets": pallets} if "dimensions" in features and pallets is not None else first


def _chosen(dice: Dice, options: dict[str, dict[str, Any]], first: bool, features: Features) -> dict[str, Any]:
    chosen = [values for rule, values in options.items() if dice.maybe(rule in features, first)]
    return {name: value for values in chosen for name, value in values.items()}


def _customer(dice: Dice, customer: Customer, first: bool, features: Features) -> Customer:
    options: dict[str, dict[str, Any]] = {
        "pickups": {"pickup": _load(dice, dice.among(3, 1, 5, 9) * _unit(features), features)},
        "releases": {"release": dice.among(5, 10, 20, 35)},
        "skill_sets": {"skills": dice.among(["cold"], ["lift"], ["cold", "lift"], ["a"])},
        "soft_deadlines": {"due": dice.among(10, 0, 20, 40), "late_cost": dice.among(1, 0.5, 3)},
    }
    return evolve(customer, demand=_load(dice, customer.demand, features), **_chosen(dice, options, first, features))


def _vehicle_type(dice: Dice, instance: Instance, at: int, features: Features) -> VehicleType:
    kind, depots = instance.vehicle_types[at], [depot.id for depot in instance.depots]
    opens, rests = dice.below(12), dice.below(25)
    lunch = Break((rests, rests + dice.among(10, 4, 0, 25)), dice.among(3, 1, 8))
    tea = Break((rests + dice.among(20, 8), rests + 40), 2)
    trips = {"max_trips": dice.among(2, 3, 9), "reload_time": dice.among(0, 2, 5)}
    options: dict[str, dict[str, Any]] = {
        "dimensions": {"capacity": {"kg": kind.capacity, "pallets": 3 + dice.below(6)}},
        "reloads": trips | {"reload_depots": dice.among(None, depots, depots[-1:])},
        "skill_sets": {"skills": dice.among(["cold", "lift", "a"], ["cold", "lift"], ["cold"], ["lift", "b"])},
        "shifts": {"shift": (opens, opens + dice.among(150, 100, 70, 40))},
        "paid_time": dice.among({"time_cost": 1}, {"time_cost": 0.5} | _OVERTIME, _OVERTIME),
        "breaks": {"breaks": dice.among([lunch], [lunch], [lunch, tea], [tea, lunch])},
        "max_distance": {"max_distance": dice.among(80, 50, 35, 20)},
        "max_stops": {"max_stops": dice.among(3, 2, 4, 1)},
    }
    chosen = _chosen(dice, options, at == 0, features)
    end, opened = dice.among(*depots[::-1]), "open_routes" in features
    if dice.maybe("end_depots" in features, at == opened) and not (opened and at == 0):
        chosen |= {"returns": True, "end_depot": end}
    return evolve(kind, **chosen)


def _with_roles(
    stops: list[Dice], customers: list[Customer], features: Features
) -> tuple[list[Customer], list[Shipment]]:
    """A customer has a prize, is in a group, is one end of a shipment, or none of these."""
    cast = [role for role, size in CAST.items() if role in features for _ in range(size)]
    shipments, waiting = [], None
    for turn, at in enumerate(reversed(range(len(customers)))):
        dice, customer = stops[at], customers[at]
        role, prize, group = dice.among(None, None, *CAST), dice.among(20, 5, 40, 0, 150), dice.among("g", "g", "h")
        role = cast[turn] if turn < len(cast) else role if role in features else None
        if role == "prizes":
            customers[at] = evolve(customer, prize=prize)
        elif role == "groups":
            customers[at] = evolve(customer, group=group)
        elif role == "shipments" and waiting is None:
            waiting = at
        elif role == "shipments" and waiting is not None:
            other, amount = customers[waiting], _load(dice, dice.among(3, 0, 6, 9) * _unit(features), features)
            customers[waiting] = evolve(other, region=other.region and customer.region)
            pickup, delivery = dice.among((customer.id, other.id), (other.id, customer.id))
            prize = 2 * prize if dice.maybe("prizes" in features) else None
            shipments.append(Shipment(pickup, delivery, amount=amount, prize=prize))
            waiting = None
    return customers, shipments


def _unit(features: Features) -> float:
    return 0.3 if "fractions" in features else 1
