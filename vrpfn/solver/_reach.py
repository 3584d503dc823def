"""How far each vehicle type gets in serving each customer, were that customer its only care."""

from collections import defaultdict
from collections.abc import Callable
from enum import IntEnum
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpfn.model import Instance, VehicleType
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._records import useful_windows
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE
from vrpfn.solver import _travel

Travel = Callable[..., Floats]


class Hurdle(IntEnum):
    """What stops a vehicle, in the order in which it would find out."""

    SKILL = 0
    CAPACITY = 1
    WAY_THERE = 2
    WAY_BACK = 3
    WINDOW = 4
    DEPOT_WINDOW = 5
    DURATION = 6
    NONE = 7


class Reach(NamedTuple):
    able: NDArray[np.bool_]  # vehicle type by customer
    hurdles: Ints  # for each customer, where the type that gets furthest fails
    times: Floats  # for a hurdle of time: the least arrival, finish or duration


class _Windows(NamedTuple):
    customers: Ints
    opens: Floats
    closes: Floats


def beyond(value: Any, bound: Any, steps: float = 1) -> Any:
    """Whether a bound is broken even if each of so many steps on the way used up its whole tolerance."""
    return value > bound * (1 + 1e-9) + 2 * TOLERANCE * steps


def reach(instance: Instance, *, by_paths: bool) -> Reach:
    """By paths, a type is unable only if no plan at all can send it there. By direct trips it is quicker to tell."""
    spans = [(c, *span) for c, customer in enumerate(instance.customers) for span in useful_windows(customer)]
    windows = _Windows(*map(np.array, zip(*spans, strict=True)))
    travel = cache(partial(_travel.least if by_paths else _travel.direct, instance))
    count = len(instance.customers)
    able = np.zeros((len(instance.vehicle_types), count), dtype=bool)
    hurdles, times = np.full(count, Hurdle.SKILL.value), np.full(count, np.inf)
    for position, kind in enumerate(instance.vehicle_types):
        if kind.count == 0:
            continue
        rates = _rates(instance, kind)
        for depots in _alike(instance, position):
            hurdle, time = _trip(instance, kind, depots, rates, windows, travel)
            able[position] |= hurdle == Hurdle.NONE
            further = (hurdle > hurdles) | ((hurdle == hurdles) & (time < times))
            hurdles[further], times[further] = hurdle[further], time[further]
    return Reach(able, hurdles, times)


def _trip(
    instance: Instance, kind: VehicleType, depots: tuple[int, ...], rates: Floats, windows: _Windows, travel: Travel
) -> tuple[Ints, Floats]:
    steps = len(instance.customers) + 1
    amounts = instance.demands * (LEAST_SHARE if instance.split_service else 1.0)
    services = np.array([customer.service_time for customer in instance.customers])
    services += np.maximum(amounts - 2 * TOLERANCE, 0.0) / np.where(rates > 0, rates, np.inf)
    opens, closes = instance.depots[depots[0]].window
    there = travel(depots, homeward=False) / kind.speed
    back = travel(depots, homeward=True) / kind.speed if kind.returns else np.zeros_like(there)
    arrivals, starts = opens + there, np.full(len(there), np.inf)
    met = ~beyond(arrivals[windows.customers], windows.closes, steps)
    np.minimum.at(starts, windows.customers[met], windows.opens[met])
    finishes, durations = np.maximum(starts, arrivals) + services + back, there + services + back
    fails = [
        rates == 0,
        beyond(amounts, kind.capacity),
        np.isinf(there),
        np.isinf(back),
        np.isinf(starts),
        beyond(finishes, closes, steps),
        beyond(durations, kind.max_duration, steps),
    ]
    hurdles = np.select(fails, range(len(fails)), Hurdle.NONE.value)
    return hurdles, np.select(
        [hurdles == Hurdle.WINDOW, hurdles == Hurdle.DEPOT_WINDOW], [arrivals, finishes], durations
    )


def _rates(instance: Instance, kind: VehicleType) -> Floats:
    skills = (customer.service_type for customer in instance.customers)
    return np.array([np.inf if skill is None else kind.service_rates.get(skill, 0.0) for skill in skills])


def _alike(instance: Instance, vehicle_type: int) -> list[tuple[int, ...]]:
    """The type's depots, grouped by opening hours."""
    groups = defaultdict(list)
    for depot in instance.depots_of(vehicle_type):
        groups[instance.depots[depot].window].append(depot)
    return [tuple(group) for group in groups.values()]
