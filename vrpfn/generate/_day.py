"""A wholesaler's day, in kilometres and hours."""

import math

import numpy as np

from vrpfn.generate._plan import generator
from vrpfn.model import Break, Customer, Depot, Instance, Key, Shipment, VehicleType
from vrpfn.model import _fields as fields

_DEPOTS = (Depot("d0", -8, 3), Depot("d1", 11, -6))
_TOWNS = 6
_REGION = 28  # km from the middle to the furthest centre of a town, east or north
_TOWN = 4  # km, the standard deviation around a centre
_FURTHEST = 40  # km east or north; a lorry still reaches the corner in the earliest window
_STOPS_A_SHIPMENT = 20
_STOPS_A_VEHICLE = 45  # for each of the six types
_WINDOWS = ((7, 10), (8, 12), (13, 17), (9, 17), (9, 17))
_SKILLS = ((),) * 7 + (("cold",),) * 2 + (("cold", "lift"),)
_EMPTIES, _WITH_EMPTIES = {"kg": 40, "pallets": 0.5}, 0.3
_PRIZE, _MAY_WAIT = 14, 0.1
_LUNCH = Break((11.5, 13.5), 0.5)
# Name, kilograms, pallets, fixed cost, cost a kilometre, speed and skills.
_FLEET = (
    ("van", 900, 5, 40, 0.35, 40, ()),
    ("chilled", 1100, 6, 60, 0.45, 40, ("cold",)),
    ("lorry", 3200, 16, 120, 0.8, 32, ("cold", "lift")),
)


def working_day(key: Key, stops: int, *, breaks: bool = True) -> Instance:
    """A wholesaler's day from two depots: pallets, empties, shipments, reloads, paid hours and orders that may wait.

    More stops lie in the same six towns, and the fleet grows with them.

    >>> working_day(Key(1), 120)
    Instance('day-120', cost, 2 depots, 120 customers, 6 vehicle types)
    """
    rng, size, rests = generator(key), fields.whole(stops, "stops"), [_LUNCH] * fields.flag(breaks, "breaks")
    centres = rng.uniform(-_REGION, _REGION, (_TOWNS, 2))
    points = centres[rng.integers(_TOWNS, size=size)] + rng.normal(0, _TOWN, (size, 2))
    shipped = size // _STOPS_A_SHIPMENT * 2
    customers = []
    for at, (x, y) in enumerate(np.clip(points, -_FURTHEST, _FURTHEST).round(2).tolist()):
        service_time = (0.1, 0.15, 0.25)[rng.integers(3)]
        if at < shipped:
            customers.append(Customer(str(at + 1), x, y, service_time=service_time))
            continue
        order = Customer(
            str(at + 1),
            x,
            y,
            demand={"kg": int(rng.integers(30, 381)), "pallets": (0.5, 0.5, 1, 2)[rng.integers(4)]},
            service_time=service_time,
            windows=[_WINDOWS[rng.integers(len(_WINDOWS))]],
            pickup=_EMPTIES if rng.random() < _WITH_EMPTIES else 0,
            prize=_PRIZE if rng.random() < _MAY_WAIT else None,
            skills=_SKILLS[rng.integers(len(_SKILLS))],
        )
        customers.append(order)
    kinds = [
        VehicleType(
            f"{name}-{depot.id}",
            count=max(2, math.ceil(size / _STOPS_A_VEHICLE)),
            capacity={"kg": kg, "pallets": pallets},
            fixed_cost=fixed_cost,
            distance_cost=distance_cost,
            speed=speed,
            skills=skills,
            depot=depot.id,
            shift=(6, 19),
            max_duration=10,
            time_cost=19,
            overtime_after=8,
            overtime_cost=10,
            max_trips=3,
            reload_time=0.25,
            breaks=rests,
        )
        for name, kg, pallets, fixed_cost, distance_cost, speed, skills in _FLEET
        for depot in _DEPOTS
    ]
    shipments = [Shipment(str(at), str(at + 1), amount={"kg": 150, "pallets": 1}) for at in range(1, shipped, 2)]
    return Instance(_DEPOTS, customers, kinds, name=f"day-{size}", dimensions=("kg", "pallets"), shipments=shipments)
