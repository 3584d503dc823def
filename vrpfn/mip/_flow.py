"""The flow model of the papers, under every rule. Equation numbers are those of Yousefikhoshbakht et al. 2015."""

from __future__ import annotations

import copy
from itertools import pairwise
from typing import Any

import numpy as np

from vrpfn.mip._amounts import exact_amounts
from vrpfn.mip._flow_times import add_times
from vrpfn.mip._graph import DEPOT, Graph, Task
from vrpfn.mip._highs import Budget, optimum
from vrpfn.mip._program import Program, unit_of
from vrpfn.mip._timeline import Timeline
from vrpfn.model import Route
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._tables import InstanceTables, widened
from vrpfn.model._tolerance import TOLERANCE

_TELLING = 1e-4  # a load or time above this part of its range cannot hide in the solver's tolerances
_SLIGHT = 1e-6  # a load below this part of a capacity would only be noise to the solver, and is left out


class Flow:
    """The program for a task. `optional` customers may go unserved, at a price above that of any plan."""

    def __init__(self, tables: InstanceTables, task: Task, *, optional: Ints | None = None, tie: float = 0.0) -> None:
        self.tables, self.task = tables, task
        self.graph, self.program = Graph(tables, task), Program()
        self.timeline = Timeline(self.graph) if tables.timed else None
        self._add_routes()
        self._add_loads()
        if self.timeline:
            add_times(self.program, self.graph, self.timeline, self.arc, self.used, self.visit, self.share, tie)
        self._add_service(np.zeros(0, dtype=np.int64) if optional is None else optional)

    def arcs_of(self, routes: list[tuple[int, Route]]) -> Any:
        """Which arcs these routes use, given with their crews."""
        graph, used = self.graph, np.zeros(len(self.arc), dtype=bool)
        keys = graph.arc_keys()
        for crew, route in routes:
            holds = np.bincount(graph.layer, np.isin(graph.customer, route.customers), len(graph.crew))
            fits = (graph.crew == crew) & (graph.depot == route.depot) & (holds == len(route.customers))
            tails, heads = zip(*pairwise((DEPOT, *route.customers, DEPOT)), strict=True)
            used |= (graph.arc_layer == fits.argmax()) & np.isin(keys, graph.keys(crew, tails, heads))
        return used

    def values_of(self, routes: list[tuple[int, Route]], budget: Budget) -> Floats | None:
        """Values of all variables for these routes, given with their crews: a start for the solver."""
        held = copy.copy(self.program)
        held.lower, held.upper = held.lower.copy(), held.upper.copy()
        held.lower[self.arc] = held.upper[self.arc] = self.arcs_of(routes)
        return optimum(held, budget._replace(nodes=100)).values

    def routes_of(self, values: Floats) -> list[Route]:
        """The routes of a solution of the program, by crew."""
        graph, chosen = self.graph, values[self.arc] > 0.5
        following = dict(zip(graph.tail[chosen].tolist(), graph.head[chosen].tolist(), strict=True))
        visited, amounts = graph.head[chosen & (graph.head != DEPOT)], np.zeros(len(graph.customer))
        customers = graph.customer[visited]
        shares, needed = values[self.share[visited]], self.task.needed[customers]
        amounts[visited] = exact_amounts(self.tables.instance, customers, shares, needed)
        routes = []
        for node in graph.head[chosen & (graph.tail == DEPOT)].tolist():
            nodes, layer = [node], graph.layer[node]
            while following[nodes[-1]] != DEPOT:
                nodes.append(following[nodes[-1]])
            stated = amounts[nodes] if self.tables.instance.split_service else None
            routes.append(
                Route(graph.customer[nodes], vehicle_type=graph.kind[layer], depot=graph.depot[layer], amounts=stated)
            )
        return routes

    def _add_routes(self) -> None:
        graph, program, tables, crews = self.graph, self.program, self.tables, self.task.crews
        paid, nodes, layers = tables.instance.objective == "cost", len(graph.customer), len(graph.crew)
        vehicles = np.array([crew.vehicles for crew in crews], dtype=float)
        costs = paid * tables.distance_cost[graph.kind[graph.arc_layer]] * graph.length  # (1)
        self.arc = program.variables("arc", len(costs), upper=1.0, cost=costs, integer=True)
        self.visit = program.variables("visit", nodes, upper=1.0, integer=True)
        fixed = paid * tables.fixed_cost[graph.kind] * (np.bincount(graph.arc_layer, minlength=layers) > 0)
        self.used = program.variables("vehicles", layers, upper=vehicles[graph.crew], cost=fixed, integer=True)
        for name, ends in (("enter", graph.head), ("leave", graph.tail)):  # (2), (3) and (5)
            at = ends != DEPOT
            program.rows(name, nodes, (1, self.arc[at], ends[at]), (-1, self.visit), lower=0.0, upper=0.0)
        out = graph.tail == DEPOT
        program.rows("depart", layers, (1, self.arc[out], graph.arc_layer[out]), (-1, self.used), lower=0.0, upper=0.0)
        program.rows("fleet", len(crews), (1, self.used, graph.crew), upper=vehicles)  # (6)
        program.rows("region", nodes, (1, self.visit), (-1, self.used[graph.layer]), upper=0.0)  # Yakıcı 2017 (12)

        # Copies of a vehicle are put in order, or each plan would be met once for every permutation of them.
        twin, crew = np.array([crew.twin for crew in crews] + [False]), graph.crew[graph.layer]
        own, before = twin[crew], twin[crew + 1]
        marks = (-1.0 - graph.customer[own], self.visit[own], crew[own])
        program.rows(
            "twin", len(crews), marks, (1.0 + graph.customer[before], self.visit[before], crew[before] + 1), lower=0
        )

        self.share, split = self.visit.copy(), np.flatnonzero(tables.divisible[graph.customer])
        self.share[split] = program.variables("share", len(split), upper=1.0)
        share, visit, needed = self.share[split], self.visit[split], self.task.needed[graph.customer[split]]
        program.rows("least_share", len(split), (1, share), (-graph.least[split], visit), lower=0.0)
        program.rows("most_share", len(split), (1, share), (-needed, visit), upper=0.0)

    def _add_loads(self) -> None:
        """Carry the load where capacity binds, and count the visits wherever that alone would allow a subtour."""
        graph, tables = self.graph, self.tables
        demand, layers = tables.demand[graph.customer], len(graph.crew)
        capacity, total = tables.capacity[graph.kind], np.bincount(graph.layer, demand, layers)
        loaded = widened(capacity) < total
        if self.task.lenient:
            whole = not (tables.divisible.any() or (demand % 1).any())  # whole numbers make for stronger cuts
            capacity = np.floor(widened(capacity)) if whole else widened(capacity)
        room = np.where(loaded, capacity, 0.0)
        unit = np.array([unit_of(size) for size in room.tolist()])
        size = np.where(demand > _SLIGHT * room[graph.layer], demand / unit[graph.layer], 0.0)
        self._carry("load", loaded, room / unit, size, self.share, graph.least * size)

        telling = loaded[graph.layer] & (graph.least * demand > _TELLING * room[graph.layer])
        loose = (graph.tail != DEPOT) & (graph.head != DEPOT) & ~telling[graph.tail] & ~telling[graph.head]
        if self.timeline:
            step = graph.time + (graph.setup + graph.least * graph.work)[graph.tail]
            loose &= step <= _TELLING * self.timeline.horizon
        counted, ones = np.bincount(graph.arc_layer, loose, layers) > 0, np.ones(len(demand))
        self._carry("count", counted, np.bincount(graph.layer, minlength=layers).astype(float), ones, self.visit, ones)

    def _carry(self, name: str, layers: Any, room: Floats, size: Floats, taken: Ints, least: Floats) -> None:
        """A commodity that leaves the depot, and of which each node of these layers takes `size` x `taken`."""
        graph, program = self.graph, self.program
        arcs, nodes = (
            np.flatnonzero(layers[graph.arc_layer] & (graph.head != DEPOT)),
            np.flatnonzero(layers[graph.layer]),
        )
        tail, head, row = graph.tail[arcs], graph.head[arcs], np.cumsum(layers[graph.layer]) - 1
        flow, inner = program.variables(name, len(arcs)), tail != DEPOT
        balance = (1, flow, row[head]), (-1, flow[inner], row[tail[inner]]), (-size[nodes], taken[nodes])
        program.rows(f"{name}_balance", len(nodes), *balance, lower=0.0, upper=0.0)  # (7)
        most = np.maximum(room[graph.arc_layer[arcs]] - least[tail] * inner, least[head])
        program.rows(f"{name}_most", len(arcs), (1, flow), (-most, self.arc[arcs]), upper=0.0)  # (8)
        program.rows(f"{name}_least", len(arcs), (1, flow), (-least[head], self.arc[arcs]), lower=0.0)

    def _add_service(self, optional: Ints) -> None:
        graph, program, tables, needed = self.graph, self.program, self.tables, self.task.needed
        served, row = np.flatnonzero(needed), np.cumsum(needed > 0) - 1
        if self.timeline and tables.instance.objective == "makespan":
            price = 2 * self.timeline.horizon + self.timeline.unit
        else:
            price = program.cost.max(initial=0.0) * (len(graph.customer) + 2 * len(graph.crew)) + 1
        penalty = program.variables("penalty", len(optional), upper=1.0, cost=price, integer=True)  # Yakıcı 2016 (19)
        shares = (1, self.share, row[graph.customer]), (needed[optional], penalty, row[optional])
        program.rows("serve", len(served), *shares, lower=needed[served], upper=needed[served])  # and its (20)

        # Whole vehicles bring each demand, and all of them together.
        largest = tables.capacity[graph.kind].max(initial=0.0) + 2 * TOLERANCE
        loads = needed * tables.demand * (1 - 1e-9) / largest
        calls = np.maximum(np.ceil(loads), 1.0)
        visits = (1, self.visit, row[graph.customer]), (calls[optional], penalty, row[optional])
        program.rows("calls", len(served), *visits, lower=calls[served])
        program.rows("routes", 1, (1, self.used, 0), lower=np.ceil(np.delete(loads, optional).sum()))
