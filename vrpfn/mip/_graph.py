"""The network of a flow model: a layer of nodes and arcs for each crew, depot and region."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vrpfn.model import Route
from vrpfn.model._fields import Floats, Ints, Window
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._tables import InstanceTables, within
from vrpfn.model._tolerance import LEAST_SHARE

DEPOT = -1  # as the tail or head of an arc
MOST_ARCS = 100_000  # past this, HiGHS needs gigabytes and does not finish its first relaxation
FLOW_SCOPE = Scope("the flow model", CLASSIC)


class Crew(NamedTuple):
    """Vehicles of one type that the model does not tell apart, and where they may go."""

    vehicle_type: int
    vehicles: int
    depots: tuple[int, ...]
    customers: Ints
    arcs: Callable[[Ints], tuple[Ints, Ints]] | None = None  # of a layer's stops; by default every pair
    twin: bool = False  # whether it is a copy of the crew before it


class Task(NamedTuple):
    """What a model must do, by customer: the share of demand to deliver, and the windows to choose from."""

    crews: Sequence[Crew]
    needed: Floats
    spans: Sequence[tuple[Window, ...]]
    ceiling: float = math.inf  # on the objective
    lenient: bool = False  # whether limits are as wide as the rules' tolerance makes them, which a proof needs
    plain_time: bool = False  # whether no idle time but the first is cut out


def layers_of(tables: InstanceTables, crew: Crew) -> Iterator[tuple[int, Ints]]:
    """Each depot and set of customers. No arc needs a skill that the crew lacks, or joins two regions.

    These are the cuts of Yakıcı 2017 (11 to 13) and 2016 (14), and equations 8 and 9 of Bolaños et al.
    """
    kind, customers = crew.vehicle_type, crew.customers
    least = np.where(tables.divisible[customers], LEAST_SHARE, 1.0) * tables.demand[customers]
    customers = customers[tables.able[kind, customers] & within(least, tables.capacity[kind])]
    regions = tables.region[customers]
    for region in np.unique(regions[regions >= 0]).tolist() or [-1] * bool(len(customers)):
        yield from ((depot, customers[(regions < 0) | (regions == region)]) for depot in crew.depots)


def count_arcs(tables: InstanceTables, crews: Sequence[Crew]) -> int:
    """At most how many arcs the graph of these crews has."""
    return sum(
        len(customers) * (len(customers) + 1) if crew.arcs is None else len(crew.arcs(np.append(DEPOT, customers))[0])
        for crew in crews
        for _, customers in layers_of(tables, crew)
    )


def seated(routes: Sequence[Route], crews: Sequence[Crew], first: int = 0) -> list[tuple[int, Route]]:
    """Each route with a crew from `first` on, in the order that the model asks of twins."""
    seats = [(crew.vehicle_type, at) for at, crew in enumerate(crews) if at >= first for _ in range(crew.vehicles)]
    handed = []
    for route in sorted(routes, key=lambda route: -sum(route.customers) - len(route.customers)):
        seat = next(seat for seat in seats if seat[0] == route.vehicle_type)
        seats.remove(seat)
        handed.append((seat[1], route))
    return handed


class Graph:
    """Arrays by layer, by node (a layer's customer) and by arc, without arcs that the rules or ceiling forbid."""

    def __init__(self, tables: InstanceTables, task: Task) -> None:
        self.tables, self.task = tables, task
        layers = [(at, crew, *layer) for at, crew in enumerate(task.crews) for layer in layers_of(tables, crew)]
        self.crew = _joined([[at for at, *_ in layers]])
        self.kind = _joined([[crew.vehicle_type for _, crew, *_ in layers]])
        self.depot = _joined([[depot for *_, depot, _ in layers]])
        self.customer = _joined([customers for *_, customers in layers])
        self.layer = np.repeat(np.arange(len(layers)), [len(customers) for *_, customers in layers])
        self.least = np.where(tables.divisible, np.minimum(LEAST_SHARE, task.needed), 1.0)[self.customer]
        self.setup = tables.service_time[self.customer]
        self.work = tables.work[self.kind[self.layer], self.customer]

        ends, first = [np.zeros((2, 0), dtype=np.int64)], 0
        for _, crew, _, customers in layers:
            stops, nodes = np.append(DEPOT, customers), np.append(DEPOT, first + np.arange(len(customers)))
            pairs = crew.arcs(stops) if crew.arcs else np.nonzero(~np.eye(len(stops), dtype=bool))
            ends.append(nodes[np.array(pairs)])
            first += len(customers)
        self.tail, self.head = np.hstack(ends)
        self.arc_layer = self.layer[np.maximum(self.tail, self.head)]
        self._measure()
        load = np.append(self.least * tables.demand[self.customer], 0.0)
        fits = within(load[self.tail] + load[self.head], tables.capacity[self.kind[self.arc_layer]])
        self.keep(fits & (self.length < math.inf))
        if tables.instance.objective == "cost":
            kind = self.kind[self.arc_layer]
            self.keep(tables.fixed_cost[kind] + tables.distance_cost[kind] * self.length <= task.ceiling * (1 + 1e-9))

    def keys(self, crews: Any, tails: Any, heads: Any) -> Ints:
        """A number for each arc of a crew between two customers, either of which may be `DEPOT`."""
        stops = len(self.tables.demand) + 1
        return (np.asarray(crews, dtype=np.int64) * stops + np.add(tails, 1)) * stops + np.add(heads, 1)

    def arc_keys(self) -> Ints:
        stops = np.append(self.customer, DEPOT)
        return self.keys(self.crew[self.arc_layer], stops[self.tail], stops[self.head])

    def _measure(self) -> None:
        tables, kind, depot = self.tables, self.kind[self.arc_layer], self.depot[self.arc_layer]
        places = self.customer + len(tables.depot_opens)
        ends = (np.where(nodes == DEPOT, depot, places[nodes]) for nodes in (self.tail, self.head))
        free = (self.head == DEPOT) & ~tables.returns[kind]  # an open route ends by an arc that costs nothing
        self.length, times = np.where(free, 0.0, tables.arcs(*ends))
        self.time = times / tables.speed[kind]

    def keep(self, arcs: Any) -> None:
        """Drop all arcs but these."""
        self.tail, self.head, self.arc_layer = self.tail[arcs], self.head[arcs], self.arc_layer[arcs]
        self.length, self.time = self.length[arcs], self.time[arcs]


def _joined(parts: Sequence[Any]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *parts]).astype(np.int64)
