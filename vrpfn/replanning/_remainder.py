"""The rest of a day as an instance of its own, so that no search needs to know of locks.

Each vehicle that can go on is a type of its own. Skills bind work to it, or keep work from it. If it is sure to
go on, it must first serve its anchor, which lies no way from its depot and takes until the vehicle is free.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from vrpfn.evaluation import schedule
from vrpfn.model import Customer, InputError, Instance, Profile, Route, Shipment, Solution, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import measure_many
from vrpfn.model._tolerance import exceeds
from vrpfn.replanning._aboard import aboard_rule
from vrpfn.replanning._jobs import Job, jobs_left
from vrpfn.replanning._locks import Lock, with_times
from vrpfn.replanning._standing import Standing, standing_of, vehicle_of
from vrpfn.rules import CLASSIC, Scope

_HONOURED = """dimensions pickups shipments reloads releases prizes groups shifts paid_time soft_deadlines breaks
    end_depots skill_sets profiles max_distance max_stops"""
_SCOPE = Scope("locking the beginnings of routes", CLASSIC | set(_HONOURED.split()))
_MOST_JOBS = 5_000  # they get a matrix


class Remainder:
    """`instance` is what is left of `whole`. Its customers are the `jobs`; the `active` vehicles are its last types."""

    def __init__(self, whole: Instance, locks: Sequence[Lock], at: float) -> None:
        _check_scope(whole)
        self.whole = whole
        self.at = at
        self.locks = _timed(whole, locks)
        self.standings = [standing_of(whole, lock, at) for lock in self.locks if lock.visits]
        self.active = [standing for standing in self.standings if not standing.finished]
        self.jobs = list(jobs_left(whole, self.standings, at))
        if len(self.jobs) > _MOST_JOBS:
            raise InputError(f"{_SCOPE.part} takes at most {_MOST_JOBS:,} unlocked customers, not {len(self.jobs):,}")
        self.instance = self._derived()

    def timed(self, plan: Solution) -> Solution:
        """A plan for the remainder, with its times. A vehicle that is called out from home saves no pay by waiting."""
        first = len(self.whole.vehicle_types)
        homeward = {first + at for at, standing in enumerate(self.active) if not standing.anchored}
        if recalled := [route for route in plan.routes if route.vehicle_type in homeward]:
            others = [route for route in plan.routes if route.vehicle_type not in homeward]
            plan = Solution([*others, *schedule(self._hurried, Solution(recalled)).routes])
        return schedule(self.instance, plan)

    @cached_property
    def _hurried(self) -> Instance:
        """Under makespan, the evaluator finds the earliest times."""
        customers = [attrs.evolve(customer, prize=None) for customer in self.instance.customers]
        shipments = [attrs.evolve(shipment, prize=None) for shipment in self.instance.shipments]
        return attrs.evolve(self.instance, customers=customers, shipments=shipments, objective="makespan")

    def _derived(self) -> Instance:
        whole = self.whole
        aboard = [job.owner is not None for job in self.jobs]
        waiting = [job.owner is None and bool(whole.deliveries[job.customer].any()) for job in self.jobs]
        on_trips = [standing for standing in self.active if standing.on_trip]
        loaded = [standing for standing in on_trips if standing.lock.loaded]
        # Built-in rules are quicker than one of our own, and more methods know them.
        by_release = bool(loaded) and all(s.lock.loaded and exceeds(self.at, s.begins) for s in on_trips)
        kinds = self._vehicle_types()
        own = dict(zip(self.active, kinds[len(whole.vehicle_types) :], strict=True))
        may_stray = any(job.owner and not job.anchor and own[job.owner].max_trips > 1 for job in self.jobs)
        rules = []
        if may_stray or (loaded and any(waiting) and not by_release):
            flags = [False] * len(whole.vehicle_types) + [standing in loaded for standing in self.active]
            rules.append(aboard_rule(aboard, waiting, flags))
        releases = [self.at if by_release and waits else 0.0 for waits in waiting]
        return attrs.evolve(
            whole,
            customers=_unique(map(self._customer, self.jobs, releases)),
            vehicle_types=_unique(kinds),
            shipments=self._shipments(),
            own_rules=rules,
            **self._roads(),
        )

    def _customer(self, job: Job, release: float) -> Customer:
        skills = [_other_than(standing) for standing in job.barred if not standing.finished]
        skills += [_only(job.owner)] if job.owner else []
        needed = dict.fromkeys((*job.record.skills, *skills))
        return attrs.evolve(job.record, skills=needed.keys(), release=max(job.record.release, release))

    def _vehicle_types(self) -> list[VehicleType]:
        barring = dict.fromkeys(standing for job in self.jobs for standing in job.barred if not standing.finished)
        gone = Counter(lock.route.vehicle_type for lock in self.locks if lock.visits or lock.withdrawn)
        kinds = []
        for position, kind in enumerate(self.whole.vehicle_types):
            begins, ends = max(kind.shift[0], self.at), kind.shift[1]
            count = 0 if begins > ends else None if kind.count is None else max(kind.count - gone[position], 0)
            skills = [*kind.skills, *map(_other_than, barring)]
            kinds.append(attrs.evolve(kind, count=count, shift=(begins, max(begins, ends)), skills=skills))
        for standing in self.active:
            kind = vehicle_of(self.whole, standing)
            skills = [*kind.skills, _only(standing), *(_other_than(s) for s in barring if s is not standing)]
            kinds.append(attrs.evolve(kind, id=f"{kind.id} of route {standing.route.label}", skills=skills))
        return kinds

    def _shipments(self) -> list[Shipment]:
        jobs = {job.customer: job for job in self.jobs if not job.anchor}
        return [
            attrs.evolve(shipment, prize=None) if any(jobs[end].owner for end in pair) else shipment
            for pair, shipment in zip(self.whole.pairs, self.whole.shipments, strict=True)
            if all(end in jobs for end in pair)
        ]

    def _roads(self) -> dict[str, Any]:
        whole, depots = self.whole, len(self.whole.depots)
        places = [*range(depots), *(depots + job.customer for job in self.jobs)]
        anchors = [(job.owner.depot, depots + at) for at, job in enumerate(self.jobs) if job.anchor and job.owner]

        def shortened(matrix: Floats) -> Floats:
            for arc in anchors:
                matrix[arc] = 0.0
            return matrix

        def cut(matrix: Floats | None) -> Floats | None:
            if matrix is None:
                return None
            part = matrix[np.ix_(places, places)]
            part[np.equal.outer(places, places)] = 0.0
            return shortened(part)

        distances = cut(whole.distances)
        if distances is None and anchors and whole.coordinates is not None:
            points = whole.coordinates[places]
            distances = shortened(np.array(measure_many(whole.metric, points[:, None], points[None])))
        profiles = {
            name: Profile(distances=cut(own.distances), durations=cut(own.durations))
            for name, own in whole.profiles.items()
        }
        return {"distances": distances, "durations": cut(whole.durations), "profiles": profiles}


def _check_scope(instance: Instance) -> None:
    try:
        _SCOPE.check(instance)
    except InputError as error:
        raise type(error)(str(error).partition("; use the method")[0]) from None


def _timed(instance: Instance, locks: Iterable[Lock]) -> list[Lock]:
    """Each with its times and a label."""
    given = fields.records(Lock)(locks, "locks")
    calls = Counter(customer for lock in given for customer in lock.route.customers[: lock.visits])
    timed = with_times(instance, [lock.route for lock in given])
    for customer, count in calls.most_common(1):
        if count > 1 and not instance.split_service:
            raise InputError(f"customer {instance.customers[customer].id!r} is locked {count} times")
    labels = [route.label or str(number) for number, route in enumerate(timed, 1)]
    if len(set(labels)) < len(labels):
        labels = [str(number) for number in range(1, len(timed) + 1)]
    labelled: list[Route] = [attrs.evolve(route, label=label) for route, label in zip(timed, labels, strict=True)]
    return [attrs.evolve(lock, route=route) for lock, route in zip(given, labelled, strict=True)]


def _only(standing: Standing) -> str:
    return f"(the vehicle of route {standing.route.label})"


def _other_than(standing: Standing) -> str:
    return f"(any vehicle but that of route {standing.route.label})"


def _unique(records: Iterable[Any]) -> list[Any]:
    """The parts of a shared customer have one id."""
    found: dict[str, Any] = {}
    for record in records:
        name = record.id
        while name in found:
            name += "'"
        found[name] = record if name == record.id else attrs.evolve(record, id=name)
    return list(found.values())
