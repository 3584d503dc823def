"""The structs of places, vehicles and routes."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from vrpfn._kernels.runtime.structs import Short, Span, Struct
from vrpfn._kernels.state.chart import Block
from vrpfn.evaluation._timetable import Rest, Window


class Stretch(NamedTuple):
    """The times of consecutive visits, which join in constant time (Vidal et al. 2013)."""

    duration: float  # the shortest, waits included
    lateness: float
    earliest: float  # between these two times, a start gives that duration and lateness
    latest: float


class Load(NamedTuple):
    """What consecutive visits of one trip move, in one dimension."""

    delivered: float  # from the depot
    collected: float  # less the shipments that they deliver
    peak: float


class Way(NamedTuple):
    """An arc as a vehicle drives it. A missing one takes no distance and no time."""

    distance: float
    time: float
    missing: float


class Figures(NamedTuple):
    """What a route's price depends on. They hold for every vehicle type of its family."""

    length: float
    load: float  # all that it delivers, in the first dimension
    lateness: float
    duration: float
    finish: float
    faults: float  # broken rules that have no measure, such as a missing arc or skill
    spill: float  # overload that `load` does not show: in other dimensions, on the way, or on one trip
    surcharge: float  # wages, late costs and the costs of the user's rules
    excess: float  # over the limits on distance and stops, and those of the user's rules


class Terms(NamedTuple):
    """What the user's rules make of a route."""

    cost: float
    excess: float


class Totals(NamedTuple):
    """Sums over all routes."""

    cost: float  # under makespan, the weighted finishes
    travel: float  # the cost that moves can change; under makespan, the time spent moving
    finish: float
    surcharge: float
    overload: float
    time_warp: float
    excess: float
    overloaded: float  # counts of routes
    late: float
    exceeding: float
    faults: float
    penalty: float


class Goods(Struct):
    """What a whole visit moves, in one dimension."""

    delivered: float
    collected: float
    shipped: float  # below zero at a shipment's delivery


class Order(Struct):
    """What a customer asks for under the rules of a working day."""

    goods: Span[Goods]
    release: float
    due: float
    late_cost: float
    prize: float  # infinite if it, or one of its group, must be served; a shipment's lies with its pickup
    partner: Place  # the other end of its shipment
    picks_up: bool
    trip: int  # the number of the last trip that was measured with it aboard
    leader: Place  # the first of its group, who stands for it among the unserved; with no group, itself
    alternative: Place  # the next of its group
    members: int  # of the group that it leads, how many are served


class Place(Struct):
    """A depot, a customer, or the nowhere in which open routes end."""

    index: int
    x: float
    y: float
    visit: Visit  # the first of its visits, by route
    demand: float
    service: float
    opens: float
    closes: float
    near: Span[Short]  # customers, the nearest first
    waiting: int  # its position among the unserved
    alone: float  # no route to it alone is worth less
    skill: int  # the number of its set of skills; 0 for none, as for the region
    region: int
    takers: int  # vehicle types with its skills
    windows: Span[Window]
    low: int  # the range of windows that it may use: one window, while it is shared
    high: int
    remoteness: float
    rank: float  # its turn in an insertion
    drafted: Visit  # its visit in the draft, if `stamp` is that of the draft
    stamp: int
    tested: int  # the time of a descent's last look at it
    order: Order
    block: Block  # where the chart holds the arc that leaves it
    lane: int
    marks: int  # bits, of which it shares one with each vehicle that can serve it
    blocks: Span[Short]  # those in which to look for an arc for it


class Vehicle(Struct):
    """A vehicle type. Those of a family differ only in costs and limits, so a route keeps its figures in any."""

    capacity: float  # in the first dimension, over all its trips
    fixed: float
    rate: float
    longest: float
    per_load: float  # 1 / capacity
    spare: int
    rent: float  # the price of each vehicle beyond the count
    slowness: float
    weight: float  # of its finish, beside the makespan: more for a quick vehicle, whose time gets more done
    family: Span[Vehicle]
    paces: Span[float]  # time per amount for each set of skills; negative if unable
    home: int  # -1 for any depot
    end: Place  # none for the depot that it left
    opens: float  # its shift
    closes: float
    limited: bool
    marks: int
    index: int
    # The rest is for a working day.
    distances: Span[float]  # empty unless it has a profile
    durations: Span[float]
    capacities: Span[float]
    max_trips: int
    reloads_at: Span[Short]  # empty for the depot that it left
    reload_time: float
    rests: Span[Rest]
    time_cost: float
    wage: float  # that, if the time of a drive follows from its length; otherwise 0
    overtime_after: float
    overtime_cost: float
    max_distance: float
    max_stops: float


class Visit(Struct):
    """A stop of a route at a customer. Each route also has a head and a tail, for its two ends."""

    next: Visit
    place: Place
    leg: float  # the distance to the next visit, by way of any reload
    route: Route
    prev: Visit
    amount: float
    position: int
    sibling: Visit  # the same customer's visit in a later route
    length: float  # from the head
    backwards: float  # the same arcs, travelled the other way
    load: float  # this visit included
    window: int
    clock: float  # the earliest end of its service, with no time won back
    ahead: Stretch  # from the head to here
    behind: Stretch  # from here to the tail
    extra: Extra


class Loads(Struct):
    ahead: Load  # from the beginning of the trip to here
    behind: Load  # from here to its end


class Extra(Struct):
    """What a visit holds only under rules that need it."""

    reload: Place  # the depot at which the vehicle reloads just before it
    next_trip: Visit  # at the head and after a reload: the visit after the next reload
    loads: Span[Loads]
    overload_ahead: float  # of the trips before its own
    overload_behind: float
    aboard: int  # shipments, after it
    missing: float  # arcs, from the head to here
    busy: float  # time without waits, from the head to its end
    lead: Stretch  # from the head until its trip is loaded
    inner: Stretch  # from there to here
    release_ahead: float  # the latest, from the beginning of its trip to here
    release_behind: float
    late_rate: float  # what each unit of delay here surely costs
    ends: float  # under several windows: its earliest end, and the latest arrival that makes nothing later
    due: float
    summaries: int  # the address of those of the user's rules


class Route(Struct):
    vehicle: Vehicle
    room: float  # for more load
    load_price: float
    upgrade: float  # what the cheapest larger vehicle would add
    rebate: float  # the most that an insertion could take off its value
    own_rebate: float  # and what it could through the user's rules
    slack: float  # time that an insertion can use without making the route last longer
    count: int
    head: Visit
    tail: Visit
    figures: Figures
    value: float  # its cost, with the price of the rules that it breaks
    penalty: float
    region: int
    index: int  # -1 for a draft or a blank
    seen: int  # the stamp of the last kernel to mark it
    floor: float  # for the customer being inserted: the least that it adds, in a vehicle of type `offered`
    offered: Vehicle
    last_hope: int  # for a shipment: the last position after which its delivery could pay
    stale: bool
    settled: bool  # whether it has been measured and priced since its last edit
    uncharted: bool
    inserted: Visit  # the one edit since then, if it is known to be this new visit, which belongs in the route
    changed: int  # the time of its last change
    opens: float  # the earliest departure
    closes: float  # the latest finish
    trips: int
    late_cost: float  # at the earliest times, breaks aside
    own: Terms


class OwnRule(Struct):
    """A rule of the user's. Its functions take the addresses of a vehicle's row, a stop's row and summaries."""

    begin: Callable[[int, int, float, int], None]
    extend: Callable[[int, int, float, float, int, float, int], None]
    prepend: Callable[[int, int, float, float, float, int, int], None]
    judge: Callable[[int, int], Terms]
    insert: Callable[[int, int, float, float, int, float, float, float, int], Terms]
    joined: bool
    vehicles: int  # the addresses of its two tables, and the bytes of their rows
    vehicle_size: int
    stops: int
    stop_size: int
    ahead: int  # where its two summaries lie among those of a visit
    behind: int
    spare: int  # the address of one more
    weight: float  # makes its excess comparable with that of others
