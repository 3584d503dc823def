"""Draws the records and matrices of an instance. In every draw, zero gives the plainest value.

The first record of each kind carries each rule for certain; the others may or may not.
"""

import math

import numpy as np

from vrpfn.model import Customer, Depot, VehicleType
from vrpfn.model._fields import Floats, Window
from vrpfn.testing._dice import Dice

Features = frozenset[str]


def depot(dice: Dice, number: int, features: Features) -> Depot:
    x, y = _point(dice, features)
    opens, length = dice.below(12), dice.among(150, 100, 70, 40, math.inf)
    timed = dice.maybe("depot_windows" in features, number == 0)
    window = (opens or int(length == math.inf), opens + length) if timed else (0, math.inf)
    return Depot(f"d{number}", x, y, window=window)


def customer(dice: Dice, number: int, features: Features) -> Customer:
    x, y = _point(dice, features)
    unit = 0.3 if "fractions" in features else 1
    demand, service_time = dice.below(10) * unit, dice.among(0, 0, 1, 2, 5) * unit
    service_type, region = dice.among("a", "b"), dice.among("north", "south", "east")
    windows = _windows(dice, "several_windows" in features, number == 0)
    return Customer(
        f"c{number}",
        x,
        y,
        demand=demand,
        service_time=service_time,
        service_type=service_type if dice.maybe("skills" in features, number == 0) else None,
        region=(("north", "south")[number] if number < 2 else region)
        if dice.maybe("regions" in features, number < 2)
        else None,
        windows=windows if dice.maybe("windows" in features, number == 0) else (),
    )


def vehicle_type(dice: Dice, number: int, features: Features, depots: int, customers: int) -> VehicleType:
    first, unit = number == 0, 0.3 if "fractions" in features else 1
    count = dice.among(1, 2, 3, 2, 1, 0 if number else 3)
    capacity, home, longest = (9 + dice.below(20)) * unit, dice.below(depots), dice.among(100, 70, 50, 35, 20)
    rates = {"a": dice.among(math.inf, 1, 2.5, 4, 0, None), "b": dice.among(math.inf, 1, 0.5, 3, 0, None)}
    limited = dice.maybe("limited_fleet" in features, first)
    plenty = max(customers, 1) if "counts" in features else None
    return VehicleType(
        f"v{number}",
        count=min(count, max(1, customers - 1)) if limited else plenty,
        capacity=capacity if dice.maybe("capacity" in features, first) else math.inf,
        fixed_cost=dice.among(0, 0, 3, 10, 12.5, 40),
        distance_cost=dice.among(1, 1, 1, 2, 0.5, 1.3, 0.7, 0),
        speed=dice.among(1, 1, 2, 0.5, 1.5),
        service_rates={name: rate for name, rate in rates.items() if rate is not None and "skills" in features},
        depot=f"d{home}" if dice.maybe("home_depots" in features, first) else None,
        returns=not dice.maybe("open_routes" in features, first),
        max_duration=longest if dice.maybe("max_duration" in features, first) else math.inf,
    )


def matrix(lengths: Floats, salts: list[int], features: Features, *, gaps: bool, twist: int) -> Floats:
    """Lengths with detours that break the triangle inequality, and perhaps with arcs missing.

    An arc depends on the salts of its two ends alone, so it survives when shrinking removes another place.
    """
    a, b = np.meshgrid(salts, salts, indexing="ij")
    if "asymmetric" not in features:
        a, b = np.minimum(a, b), np.maximum(a, b)
    noise = (a * (5 + twist) + b * 2 + a * b * 31) % 251
    arcs = lengths.round(1 if "fractions" in features else 0) + noise % 7 + 20 * (noise % 5 == 4)
    if "asymmetric" in features and np.array_equal(arcs, arcs.T):
        arcs[-1, 0] += 1
    if gaps:
        closed = (noise % 6 == 5) & ~np.eye(len(arcs), dtype=bool)
        if not closed.any():
            closed[-1, -2:] = closed[-2:, -1] = True
        arcs[closed] = math.inf
    np.fill_diagonal(arcs, 0)
    return arcs


def _point(dice: Dice, features: Features) -> tuple[float, float]:
    unit = 0.01 if "haversine" in features else 0.73 if "fractions" in features else 1  # 0.01 degrees is about 1 km
    return dice.below(16) * unit, dice.below(16) * unit + 50 * ("haversine" in features)


def _windows(dice: Dice, several: bool, first: bool) -> tuple[Window, ...]:
    """Windows that may be instants or open-ended and, but for the first customer's, overlap or come out of order."""
    opens, width, gap, count = dice.below(40), dice.among(60, 30, 15, 8, 3, 0), dice.below(24), dice.below(6)
    count = max(1 + count % 3, 2 * first) if several else 1
    step = width + gap + 1 if first else width + gap - 4
    windows = [(max(0, opens + step * turn), max(0, opens + step * turn) + width) for turn in range(count)]
    if gap % 8 == 7:
        return (*windows[:-1], (max(1, windows[-1][0]), math.inf))
    return tuple(reversed(windows) if gap % 8 == 6 else windows)
