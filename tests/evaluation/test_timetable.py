"""The times that the evaluator chooses, against a search over all whole-numbered times."""

import math
from itertools import product

import attrs
import numpy as np
import pytest

from vrpfn import Break, Customer, Depot, Instance, Reload, Route, Solution, VehicleType, evaluate, schedule
from vrpfn.evaluation._reference import _after_driving
from vrpfn.evaluation._schedule import timing_of

HORIZON = 26


def drawn(seed):
    """Three customers on a line, so that every time is a whole number."""
    random = np.random.default_rng(seed)

    def number(high):
        return int(random.integers(high))

    def window():
        return (opens := number(16), opens + number(9))

    customers = [
        Customer(
            name,
            1 + number(3),
            0,
            service_time=number(3),
            windows=[window() for _ in range(number(3))],
            release=number(2) * number(8),
            due=number(12),
            late_cost=number(2) * number(3),
        )
        for name in "abc"
    ]
    van = VehicleType(
        "van",
        time_cost=number(3),
        overtime_after=number(12),
        overtime_cost=number(2),
        max_duration=[math.inf, 10 + number(8)][number(2)],
        breaks=[Break(window(), 1 + number(2)) for _ in range(number(3))],
        max_trips=2,
        reload_time=number(2),
        returns=bool(number(4)),
        shift=(0, HORIZON),
    )
    return Instance([Depot("d", 0, 0)], customers, [van]), Route([0, 1, 2], reloads=[Reload(1, 0)] * number(2))


def cheapest(instance, route):
    """For each departure and each start of the breaks, serving as early as can be is best."""
    timing, rests, least = timing_of(instance, route), instance.vehicle_types[0].breaks, math.inf
    windows = [instance.customers[c].windows or [(0, HORIZON)] for c in route.customers]
    windows[1:1] = [[(0, HORIZON)]] * len(route.reloads)
    choices = [range(int(rest.window[0]), int(rest.window[1]) + 1) for rest in rests]
    tried = set()
    for clock, *breaks in product(range(int(timing.opens), HORIZON), *choices):
        pauses, starts = sorted((start, start + rest.duration) for start, rest in zip(breaks, rests, strict=True)), []
        for leg, service, release, own in zip(timing.legs, timing.services, timing.releases, windows, strict=False):
            arrival = _after_driving(clock, leg, pauses)
            free = (t for t in range(int(arrival), HORIZON + 1) if all(t >= b or t + service <= a for a, b in pauses))
            if (start := next((t for t in free if any(a <= t <= b for a, b in own)), None)) is None:
                break
            starts.append(start)
            clock = max(start + service, release)
        else:
            tried.add((tuple(starts), tuple(breaks)))
    for starts, breaks in tried:
        reloads = [Reload(1, 0, start=starts[1])] * len(route.reloads)
        timed = attrs.evolve(route, starts=starts[:1] + starts[-2:], reloads=reloads, breaks=breaks)
        report = evaluate(instance, Solution([timed]))
        least = min(least, report.objective if report.feasible else math.inf)
    return least


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_times_are_found_if_there_are_any_and_are_the_cheapest(first):
    feasible = 0
    for seed in range(first, first + 50):
        instance, route = drawn(seed)
        report = evaluate(instance, Solution([route]))
        assert (report.objective if report.feasible else math.inf) == cheapest(instance, route), seed
        assert evaluate(instance, schedule(instance, Solution([route]))) == report
        feasible += report.feasible
    assert 10 < feasible < 45
