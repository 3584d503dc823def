"""When each node of a flow model can be served, in the model's own time."""

import math

import numpy as np

from vrpfn.bounds._network import Network
from vrpfn.bounds._precision import resolution, rounding, typical_leg
from vrpfn.mip._graph import DEPOT, Graph
from vrpfn.mip._highs import SOLVER_ERROR
from vrpfn.mip._model_time import ModelTime
from vrpfn.mip._program import unit_of
from vrpfn.model._fields import Floats
from vrpfn.model._tables import widened, window_table, within

_LONGEST_ARC = 3000  # typical legs; a model that cannot hold longer arcs takes them as this long, which relaxes it


class Timeline:
    """By node, the `earliest` and `latest` start and the least time `home`; by layer, the depot's hours and `longest`.

    Making it drops the graph's arcs that no route can use in time. It is `sharp` if the solver can tell a typical leg's
    time from nothing.
    """

    def __init__(self, graph: Graph) -> None:
        tables, task = graph.tables, graph.task
        self._graph = graph
        self.opens, self.closes = window_table(task.spans)
        self.depot_opens, self.depot_closes = tables.depot_opens[graph.depot], tables.depot_closes[graph.depot]
        self.longest = tables.max_duration[graph.kind]
        self.horizon = task.ceiling if tables.instance.objective == "makespan" else math.inf
        self.horizon += rounding(tables.instance, self.horizon)
        if task.lenient:
            self.closes, self.depot_closes, self.longest = map(widened, (self.closes, self.depot_closes, self.longest))
        self._out, self.home = self._least_ways()
        self._prune()

        leg = typical_leg(tables.instance, timed=True)
        if SOLVER_ERROR * unit_of(self._busy()) > resolution(leg):
            most = _LONGEST_ARC * leg
            graph.time, self._out, self.home = (np.minimum(times, most) for times in (graph.time, self._out, self.home))
        self._cut_idle_time()
        self._prune()
        self.unit = unit_of(self.horizon)
        self.sharp = SOLVER_ERROR * self.unit <= resolution(leg)

    def _least_ways(self) -> tuple[Floats, Floats]:
        graph, tables = self._graph, self._graph.tables
        network = Network(tables.instance, timed=True)
        kind, depot = graph.kind[graph.layer], graph.depot[graph.layer]
        out, home = np.zeros((2, len(graph.customer)))
        for at in np.unique(depot).tolist():
            here = depot == at
            out[here] = network.paths((at,))[graph.customer[here]] / tables.speed[kind[here]]
            here &= tables.returns[kind]
            home[here] = network.paths((at,), back=True)[graph.customer[here]] / tables.speed[kind[here]]
        return out, home

    def _busy(self) -> float:
        """At least the time of any route without its waits."""
        graph = self._graph
        entering = np.zeros(len(graph.customer) + 1)
        np.maximum.at(entering, graph.head, graph.time)
        return np.bincount(graph.layer, entering[:-1] + graph.setup + graph.work).max(initial=0.0) + entering[DEPOT]

    def _cut_idle_time(self) -> None:
        graph, busy = self._graph, self._busy()
        openings = np.append(self.depot_opens, self.opens[graph.customer]) if len(graph.customer) else np.zeros(1)
        self.clock = clock = ModelTime(openings, busy, self.longest, cut=not graph.task.plain_time)
        self.opens, self.closes, self.longest = clock.of(self.opens), clock.of(self.closes), clock.limits
        # The least schedule of a route waits for one opening and then never again.
        self.horizon = max(min(clock.of(openings.max()) + busy, clock.of(self.horizon) * (1 + 1e-9)), 0.0)
        self.depot_opens, closes = clock.of(self.depot_opens), clock.of(self.depot_closes)
        self.depot_closes = np.where(closes < self.horizon, closes, math.inf)

    def _prune(self) -> None:
        graph = self._graph
        opens, service = self.opens[graph.customer, 0], graph.setup + graph.least * graph.work
        ends, longest = np.minimum(self.depot_closes, self.horizon), self.longest[graph.layer]
        earliest = np.maximum(self.depot_opens[graph.layer] + self._out, opens)
        usable = (earliest + self.home < math.inf) & within(earliest + service + self.home, ends[graph.layer])
        usable &= within(earliest, self.closes[graph.customer, -1]) & within(self._out + service + self.home, longest)
        graph.setup, graph.work, service, self.home = np.where(usable, (graph.setup, graph.work, service, self.home), 0)
        self._out = np.where(usable, self._out, math.inf)
        latest = np.minimum(ends[graph.layer] - service - self.home, self.closes[graph.customer, -1])
        self.earliest = np.where(usable, earliest, opens)
        self.latest = np.where(usable, np.maximum(latest, earliest), opens)

        layer, rest = graph.arc_layer, np.append(service + self.home, 0.0)[graph.head]
        arrival = np.where(graph.tail == DEPOT, self.depot_opens[layer], (earliest + service)[graph.tail]) + graph.time
        in_time = within(arrival + rest, ends[layer]) & within(graph.time + rest, self.longest[layer])
        in_time &= within(arrival, np.append(self.closes[graph.customer, -1], math.inf)[graph.head])
        graph.keep(in_time & np.append(usable, True)[graph.tail] & np.append(usable, True)[graph.head])
