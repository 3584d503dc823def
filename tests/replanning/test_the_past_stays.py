"""Whatever a search makes of the rest of a day, the past is as it was and goods aboard stay on their trip."""

import math
import random

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from vrpfn import Key, NoPlanError, Reload, Route, Solution, evaluate, generate, replan, schedule
from vrpfn.model._solution import keeping
from vrpfn.replanning import locks_at
from vrpfn.replanning._locked import whole_state
from vrpfn.replanning._remainder import Remainder
from vrpfn.replanning._splice import cut

RULES = sorted(set(generate.ALL_RULES) - {"own_rules"})
LIKELY = ["capacity", "reloads", "breaks", "shipments", "pickups", "releases", "paid_time", "mixed_fleet"]
SLACK = 1e-5


@st.composite
def mornings(draw, most=9):
    """An instance, a plan for it with its times, a moment of that plan, and perhaps a route to withdraw."""
    dice = random.Random(draw(st.integers(0, 2**32)))
    rules = {rule for rule in RULES if dice.random() < (0.5 if rule in LIKELY else 0.15)}
    rules -= {"prizes"} if "makespan" in rules else set()
    instance, plan = generate.planted(Key(dice.getrandbits(30)), dice.randint(3, most), rules=rules)
    plan = schedule(instance, plan)
    assume(plan.routes)
    report = dice.choice(evaluate(instance, plan).routes)
    events = [report.departure, *report.starts, *report.ends, *report.breaks, *(r.start for r in report.reloads)]
    at = dice.choice(events) if dice.random() < 0.3 else dice.uniform(report.departure, 1.1 * report.finish)
    return instance, plan, at, [dice.randint(1, len(plan.routes))] * (dice.random() < 0.25)


def stops(instance, route, report):
    """Each visit and reload as (what, start, when the vehicle set out for it, its trip)."""
    kind, found, free, trip = instance.vehicle_types[route.vehicle_type], [], report.departure, 0
    for position, customer in enumerate(route.customers):
        for reload in (reload for reload in report.reloads if reload.position == position):
            found.append((("reload", reload.depot), reload.start, free, trip))
            trip += 1
            free = max(reload.start + kind.reload_time, *(instance.customers[c].release for c in route.trips[trip]))
        found.append((("visit", customer, round(report.amounts[position], 6)), report.starts[position], free, trip))
        free = report.ends[position]
    return found


def check_day(instance, old, new, at, withdraw):
    before, after = evaluate(instance, old), evaluate(instance, new)
    assert after.feasible
    later = {route.label or str(n + 1): (route, after.routes[n]) for n, route in enumerate(new.routes)}
    for number, (route, report) in enumerate(zip(old.routes, before.routes, strict=True), 1):
        planned = stops(instance, route, report)
        past = [stop for stop in planned if stop[1] <= at + 1e-7 or stop[2] < at - SLACK]
        if not past:
            assert number not in withdraw or str(number) not in later
            continue
        sequel, figures = later.pop(str(number))
        now = stops(instance, sequel, figures)
        assert (sequel.vehicle_type, sequel.depot) == (route.vehicle_type, route.depot)
        assert figures.departure == pytest.approx(report.departure)
        assert all(a == b or min(a, b) >= at - SLACK for a, b in zip(report.breaks, figures.breaks, strict=True))
        if number in withdraw:
            past = past[:-1] if past[-1][0][0] == "reload" else past
            assert len(now) == len(past)
        assert [stop[:2] for stop in now[: len(past)]] == [stop[:2] for stop in past]
        for what, start, sets_out, _ in now[len(past) :]:
            assert start >= at - SLACK
            if sets_out < at - SLACK:  # only to the depot that it was heading for anyway
                assert past == planned and what == ("reload", instance.end_of(route.vehicle_type, route.depot))
        trip = past[-1][3]
        if number not in withdraw and (instance.capacities[route.vehicle_type] < math.inf).any():
            aboard = [
                {
                    what
                    for what, *_, on in day
                    if on == trip and what[0] == "visit" and instance.deliveries[what[1]].any()
                }
                for day in (planned, now)
            ]
            assert aboard[0] == aboard[1]
    assert all(report.departure >= at - SLACK for _, report in later.values())


def shaken(dice, instance, plan):
    """The plan with one customer put anywhere, or nowhere, and perhaps a reload added."""
    customer = dice.randrange(len(instance.customers))
    routes = [keeping(r, [at for at, c in enumerate(r.customers) if c != customer]) for r in plan.routes]
    kind = dice.randrange(len(instance.vehicle_types))
    routes.append(Route([], vehicle_type=kind, depot=dice.choice(instance.depots_of(kind))))
    if instance.optional[customer] and dice.random() < 0.3:
        return Solution(routes)
    host = routes.pop(dice.randrange(len(routes)))
    at = dice.randint(0, len(host.customers))
    reloads = [Reload(r.position + (r.position > at - dice.randrange(2)), r.depot) for r in host.reloads]
    if (depots := instance.reload_depots_of(host.vehicle_type, host.depot)) and dice.random() < 0.4:
        reloads.append(Reload(at, dice.choice(depots)))
    amounts = host.amounts and [*host.amounts[:at], instance.demands[customer], *host.amounts[at:]]
    customers = [*host.customers[:at], customer, *host.customers[at:]]
    return Solution([*routes, attrs.evolve(host, customers=customers, amounts=amounts or None, reloads=reloads)])


def remainder_of(instance, plan, at, withdraw):
    try:
        return Remainder(instance, locks_at(instance, plan, at, withdraw=withdraw), at)
    except NoPlanError as error:
        assert withdraw and "shipment" in str(error)
        assume(False)


@settings(max_examples=150)
@given(mornings())
def test_carrying_on_is_a_plan_for_the_rest_of_the_day(morning):
    instance, plan, at, _ = morning
    rest = remainder_of(instance, plan, at, [])
    state = whole_state(rest, cut(rest, plan))
    assert state.feasible, evaluate(rest.instance, cut(rest, plan)).violations
    assert [route.trips for route in state.best.routes] == [route.trips for route in plan.routes]
    check_day(instance, plan, state.best, at, [])


@settings(max_examples=40)
@given(mornings())
def test_the_rest_of_the_day_is_priced_as_the_whole_day_is_but_for_a_constant(morning):
    instance, old, at, _ = morning
    rest, dice = remainder_of(instance, old, at, []), random.Random(at)
    assume(instance.objective == "cost" and rest.jobs and all(standing.anchored for standing in rest.active))
    plan = cut(rest, old)
    past = whole_state(rest, plan).objective - evaluate(rest.instance, plan).objective
    for other in (shaken(dice, rest.instance, plan) for _ in range(20)):
        if (report := evaluate(rest.instance, other)).feasible:
            assert whole_state(rest, other).objective == pytest.approx(past + report.objective)


@settings(max_examples=150)
@given(mornings())
def test_every_plan_for_the_rest_of_the_day_keeps_the_past_and_the_goods_aboard(morning):
    instance, old, at, withdraw = morning
    dice = random.Random(at)
    rest = remainder_of(instance, old, at, withdraw)
    assume(rest.jobs)
    plan = cut(rest, old)
    faults = len(evaluate(rest.instance, plan).violations)
    for _ in range(40):
        other = shaken(dice, rest.instance, plan)
        if (count := len(evaluate(rest.instance, other).violations)) <= faults:
            plan, faults = other, count
            if not faults:
                check_day(instance, old, whole_state(rest, plan).best, at, withdraw)


@settings(max_examples=30)
@given(mornings(most=14))
def test_replanning_keeps_the_past_and_is_no_worse_than_carrying_on(morning):
    instance, plan, at, withdraw = morning
    try:
        result = replan(instance, plan, at=at, withdraw=withdraw, iterations=60)
    except NoPlanError as error:
        assert withdraw
        faults = evaluate(instance, error.partial).violations if error.partial else ()
        assert {fault.rule for fault in faults} <= {"unserved", "amount"}
        return
    check_day(instance, plan, result.solution, at, withdraw)
    assert withdraw or result.objective <= evaluate(instance, plan).objective + SLACK
