"""Where a vehicle stands once its locked visits are made, and what it can still do."""

import math
from itertools import pairwise

import attrs

from vrpfn.evaluation import RouteReport
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import Break, Instance, NoPlanError, Reload, Route, VehicleType
from vrpfn.model._moments import moment
from vrpfn.model._solution import stops_of, trip_bounds
from vrpfn.model._tolerance import exceeds
from vrpfn.replanning._locks import Lock, trip_leaves


@attrs.frozen(kw_only=True, eq=False)
class Standing:
    """It is on a trip, or else it goes on from a `reload`; or it is `finished`, and takes nothing more."""

    lock: Lock
    report: RouteReport
    reloads: tuple[Reload, ...]  # those among its locked visits
    trip: range  # its present trip, or the one after the reload, as positions on its route
    begins: float  # when that trip left, or can leave
    ready: float  # when it is free for more
    breaks: dict[int, float]  # the starts that are settled, by the break's position in its type
    reload: Reload | None = None
    finished: bool = False

    @property
    def route(self) -> Route:
        return self.lock.route

    @property
    def done(self) -> tuple[int, ...]:
        return self.route.customers[: self.lock.visits]

    @property
    def on_trip(self) -> bool:
        return self.reload is None and not self.finished

    @property
    def anchored(self) -> bool:
        """Whether it is sure to go on. One that has set out for home may stay there."""
        return bool(self.trip) and not self.finished

    @property
    def depot(self) -> int:
        return self.route.depot if self.reload is None else self.reload.depot


def standing_of(instance: Instance, lock: Lock, at: float) -> Standing:
    """For a lock with visits, whose route has its times."""
    route, kept = lock.route, lock.visits
    kind = instance.vehicle_types[route.vehicle_type]
    report, faults = evaluate_route(instance, route)
    broken = [fault for fault in faults if fault.customer in route.customers[:kept] or route.starts is None]
    if broken:
        raise NoPlanError(tuple(f"a visit that cannot change breaks a rule: {fault}" for fault in broken), proved=True)
    reloads = tuple(reload for reload in report.reloads if reload.position < kept)
    trips = [range(*bounds) for bounds in trip_bounds(route)]
    trip = trips[len(reloads)]
    begins = trip_leaves(instance, route, reloads[-1], trip.stop) if reloads else report.departure
    ready, breaks = _after_breaks(kind, report, max(report.ends[kept - 1], at), 0.0)
    standing = Standing(lock=lock, report=report, reloads=reloads, trip=trip, begins=begins, ready=ready, breaks=breaks)
    if lock.withdrawn:
        _check_nothing_shipped(instance, standing, at)
        return attrs.evolve(standing, finished=True)
    if kept < trip.stop or not exceeds(at, report.ends[kept - 1]):
        return standing
    if kept < len(route.customers):  # it has set out for a reload, which keeps its time
        reload = report.reloads[len(reloads)]
        ready, breaks = _after_breaks(kind, report, max((reload.start or 0.0) + kind.reload_time, at), 0.0)
        trip = trips[len(reloads) + 1]
        begins = max(ready, trip_leaves(instance, route, reload, trip.stop))
        return attrs.evolve(standing, reload=reload, trip=trip, begins=begins, ready=ready, breaks=breaks)
    return _homeward(instance, standing, at)


def _homeward(instance: Instance, standing: Standing, at: float) -> Standing:
    """It has set out for the end of its route, and can do more only if it may reload there."""
    route = standing.route
    kind = instance.vehicle_types[route.vehicle_type]
    end = instance.end_of(route.vehicle_type, route.depot)
    trips_left = len(standing.reloads) + 1 < kind.max_trips
    if end is None or not trips_left or end not in instance.reload_depots_of(route.vehicle_type, route.depot):
        return attrs.evolve(standing, finished=True)
    opens, closes = instance.depots[end].window
    start, breaks = _after_breaks(kind, standing.report, max(standing.report.finish, opens, at), kind.reload_time)
    ready = start + kind.reload_time
    if exceeds(start, closes) or ready > _latest_finish(instance, standing) or kind.max_stops == len(route.customers):
        return attrs.evolve(standing, finished=True)
    reload = Reload(len(route.customers), end, start=start)
    return attrs.evolve(standing, reload=reload, trip=range(0), begins=ready, ready=ready, breaks=breaks)


def _after_breaks(kind: VehicleType, report: RouteReport, time: float, work: float) -> tuple[float, dict[int, float]]:
    """The first moment from `time` at which so much `work` meets no planned break, and the breaks before it."""
    settled = {}
    for number, start in sorted(enumerate(report.breaks[: len(kind.breaks)]), key=lambda entry: entry[1]):
        if exceeds(time + work, start):
            settled[number] = start
            time = max(time, start + kind.breaks[number].duration)
    return time, settled


def _check_nothing_shipped(instance: Instance, standing: Standing, at: float) -> None:
    for (pickup, delivery), shipment in zip(instance.pairs, instance.shipments, strict=True):
        if pickup in standing.done and delivery not in standing.done:
            reason = (
                f"route {standing.route.label} cannot be withdrawn at {moment(at)}: it has the shipment from "
                f"{shipment.pickup!r} to {shipment.delivery!r} aboard, which only it can deliver"
            )
            raise NoPlanError((reason,), proved=True)


def _latest_finish(instance: Instance, standing: Standing) -> float:
    kind = instance.vehicle_types[standing.route.vehicle_type]
    closes = math.inf if kind.returns else instance.depots[standing.route.depot].window[1]
    return min(kind.shift[1], standing.report.departure + kind.max_duration, closes)


def vehicle_of(instance: Instance, standing: Standing) -> VehicleType:
    """A type of one vehicle, with what is left of its limits. Its anchor takes one stop."""
    route, reload, kept = standing.route, standing.reload, standing.lock.visits
    kind = instance.vehicle_types[route.vehicle_type]
    ids = [depot.id for depot in instance.depots]
    reloads = len(standing.reloads) + (reload is not None)
    passed = stops_of(instance, attrs.evolve(route, reloads=[*standing.reloads, *filter(None, [reload])]))
    arcs = pairwise(passed[: 1 + kept + reloads])
    driven = sum(instance.distance(a, b, vehicle_type=route.vehicle_type) for a, b in arcs)
    depot = standing.depot
    end = instance.end_of(route.vehicle_type, route.depot)
    worked = standing.begins - standing.report.departure
    wages = kind.time_cost * worked + kind.overtime_cost * max(worked - kind.overtime_after, 0.0)
    return attrs.evolve(
        kind,
        count=1,
        fixed_cost=0.0 if standing.anchored else max(wages - standing.report.wages, 0.0),  # for being called out again
        depot=ids[depot],
        end_depot=None if end is None or end == depot else ids[end],
        shift=(standing.begins, max(_latest_finish(instance, standing), standing.begins)),
        max_duration=math.inf,
        overtime_after=max(kind.overtime_after - worked, 0.0),
        max_distance=max(kind.max_distance - driven, 0.0),
        max_stops=None if kind.max_stops is None else max(kind.max_stops - kept, 0) + standing.anchored,
        max_trips=max(kind.max_trips - reloads, 1),
        reload_depots=[ids[at] for at in instance.reload_depots_of(route.vehicle_type, route.depot)] or None,
        breaks=[_from(rest, standing.ready) for at, rest in enumerate(kind.breaks) if at not in standing.breaks],
    )


def _from(rest: Break, time: float) -> Break:
    opens, closes = rest.window
    return Break((max(opens, time), max(closes, time)), rest.duration)
