"""From a plan for the whole day to one for its remainder, and back."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.model import Route, Solution
from vrpfn.model._solution import amounts_of, keeping
from vrpfn.model._tolerance import exceeds
from vrpfn.replanning._locks import visits_begun
from vrpfn.replanning._remainder import Remainder
from vrpfn.replanning._standing import Standing


def cut(rest: Remainder, plan: Solution) -> Solution:
    """The plan as a start for the remainder: with no times, and without the visits that the locks rule out."""
    jobs = {(job.customer, job.owner): position for position, job in enumerate(rest.jobs) if not job.anchor}
    anchors = {job.owner: position for position, job in enumerate(rest.jobs) if job.anchor}
    owners = _owners(rest, plan)
    unmatched = [standing for standing in rest.active if standing not in owners]
    spare = [math.inf if kind.count is None else kind.count for kind in rest.instance.vehicle_types]
    routes = []
    for route, standing in zip([*plan.routes, *(s.route for s in unmatched)], [*owners, *unmatched], strict=True):
        if standing and standing.finished:
            continue
        kept = standing.lock.visits if standing else 0
        found = {
            position: jobs.get((customer, standing), jobs.get((customer, None)))
            for position, customer in enumerate(route.customers)
            if position >= kept
        }
        if standing in anchors:
            found = {kept - 1: anchors[standing]} | found
        if standing and standing.reload:
            route = attrs.evolve(route, reloads=[reload for reload in route.reloads if reload.position > kept])
        chosen = {position: job for position, job in found.items() if job is not None}
        part = keeping(attrs.evolve(route, amounts=amounts_of(rest.whole, route)), chosen)
        kind = len(rest.whole.vehicle_types) + rest.active.index(standing) if standing else route.vehicle_type
        depot = standing.depot if standing else route.depot
        spare[kind] -= 1
        if spare[kind] >= 0 or standing:
            routes.append(attrs.evolve(part, customers=chosen.values(), vehicle_type=kind, depot=depot))
    return Solution(_with_whole_demands(rest, routes))


def _owners(rest: Remainder, plan: Solution) -> list[Standing | None]:
    """For each route, the locked vehicle whose visits it begins with."""
    owners: dict[int, Standing] = {}
    for standing in sorted(rest.standings, key=lambda standing: -standing.lock.visits):
        own = standing.route
        matches = [
            at
            for at, route in enumerate(plan.routes)
            if (route.vehicle_type, route.depot) == (own.vehicle_type, own.depot)
            and route.customers[: standing.lock.visits] == standing.done
            and at not in owners
        ]
        if matches:  # there are several only where customers are shared
            owners[next((at for at in matches if plan.routes[at] == own), matches[0])] = standing
    return [owners.get(at) for at in range(len(plan.routes))]


def _with_whole_demands(rest: Remainder, routes: list[Route]) -> Iterator[Route]:
    """Each job's amounts, scaled to add up to its demand. One that cannot be shared stays with its first route."""
    instance = rest.instance
    totals: Counter[int] = Counter()
    for route in routes:
        totals.update(dict(zip(route.customers, route.amounts or (), strict=True)))
    seen: set[int] = set()
    for route in routes:
        shareable = [instance.split_service and totals[job] > 0 and not rest.jobs[job].owner for job in route.customers]
        amounts = [
            instance.demands[job] * (amount / totals[job] if shared else 1.0)
            for job, amount, shared in zip(route.customers, route.amounts or (), shareable, strict=True)
        ]
        kept = [at for at, job in enumerate(route.customers) if shareable[at] or job not in seen]
        seen.update(route.customers)
        yield keeping(attrs.evolve(route, amounts=amounts if instance.split_service else None), kept)


def joined(rest: Remainder, plan: Solution) -> Solution:
    """The whole day: the locked visits, and then a plan for the remainder that has its times. Routes keep labels."""
    first = len(rest.whole.vehicle_types)
    sequels: dict[Standing, Route] = {}
    fresh = []
    for route in plan.routes:
        standing = rest.active[route.vehicle_type - first] if route.vehicle_type >= first else None
        later = _unanchored(rest, route, standing)
        if standing and standing not in sequels:
            sequels[standing] = later
        elif later.customers:
            fresh.append(later)
    routes = {s.route.label: _continued(rest, s, sequels.get(s)) for s in rest.standings}
    routes |= _labelled(rest, fresh)
    order = dict.fromkeys([lock.route.label for lock in rest.locks if lock.route.label in routes] + list(routes))
    by_number = list(order) == [str(number) for number in range(1, len(order) + 1)]
    return Solution(attrs.evolve(routes[label], label=None if by_number else label) for label in order)


def _unanchored(rest: Remainder, route: Route, standing: Standing | None) -> Route:
    """The route in the terms of the whole instance. It may begin with a reload."""
    kept = [position for position, job in enumerate(route.customers) if not rest.jobs[job].anchor]
    jobs = [rest.jobs[route.customers[position]] for position in kept]
    amounts = amounts_of(rest.instance, route)
    whole = rest.whole
    shared = [whole.split_service and job.customer not in whole._shipped for job in jobs]
    return Route(
        [job.customer for job in jobs],
        vehicle_type=standing.route.vehicle_type if standing else route.vehicle_type,
        depot=route.depot,
        amounts=[amounts[p] if s else whole.demands[j.customer] for p, j, s in zip(kept, jobs, shared, strict=True)],
        starts=route.starts and [route.starts[position] for position in kept],
        reloads=[attrs.evolve(r, position=sum(position < r.position for position in kept)) for r in route.reloads],
        breaks=route.breaks,
    )


def _continued(rest: Remainder, standing: Standing, later: Route | None) -> Route:
    route, report, kept = standing.route, standing.report, standing.lock.visits
    if later is None:
        later = Route((), amounts=(), starts=())
        breaks = list(report.breaks)
    else:
        others = iter(later.breaks or ())
        rests = enumerate(rest.whole.vehicle_types[route.vehicle_type].breaks)
        breaks = [standing.breaks[at] if at in standing.breaks else next(others, b.window[0]) for at, b in rests]
    reloads = [*standing.reloads, *([standing.reload] if standing.reload and later.customers else [])]
    return attrs.evolve(
        route,
        customers=standing.done + later.customers,
        amounts=report.amounts[:kept] + (later.amounts or ()),
        starts=None if later.starts is None else report.starts[:kept] + later.starts,
        reloads=reloads + [attrs.evolve(reload, position=kept + reload.position) for reload in later.reloads],
        breaks=breaks or None,
    )


def _labelled(rest: Remainder, fresh: list[Route]) -> dict[str | None, Route]:
    """A route that has not begun takes the label of the old one that is most like it, or else a new number."""
    planned = [lock.route for lock in rest.locks if not lock.visits and not lock.withdrawn]
    likeness = [
        (len(set(route.customers) & set(old.customers)), at, old.label)
        for at, route in enumerate(fresh)
        for old in planned
        if old.vehicle_type == route.vehicle_type
    ]
    labels: dict[int, str | None] = {}
    for _, at, label in sorted(likeness, key=lambda entry: -entry[0]):
        if at not in labels and label not in labels.values():
            labels[at] = label
    taken = [int(label) for lock in rest.locks if (label := lock.route.label or "").isdecimal()]
    numbers = count(max(taken, default=0) + 1)
    return {labels.get(at) or str(next(numbers)): route for at, route in enumerate(fresh)}


def begins_as_locked(rest: Remainder, plan: Solution) -> bool:
    """Whether the plan has every locked visit at its time, begins nothing else too soon, and rests the withdrawn."""
    owners = _owners(rest, plan)
    for route, report, standing in zip(plan.routes, evaluate(rest.whole, plan).routes, owners, strict=True):
        kept = standing.lock.visits if standing else 0
        if rest.at and visits_begun(rest.whole, route, report, rest.at) > kept:
            return False
        if standing is None:
            continue
        times = zip(report.starts[:kept], standing.report.starts, strict=False)
        if any(exceeds(abs(new - old), 0) for new, old in times) or (standing.finished and route.customers[kept:]):
            return False
    return all(standing in owners for standing in rest.standings)
