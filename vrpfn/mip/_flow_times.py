"""The schedule of a flow model. Equation numbers are those of Yakıcı 2016."""

import math

import numpy as np

from vrpfn.mip._graph import DEPOT, Graph
from vrpfn.mip._program import Program, Term
from vrpfn.mip._timeline import Timeline
from vrpfn.mip._windows import keep_windows
from vrpfn.model._fields import Ints


def add_times(
    program: Program, graph: Graph, timeline: Timeline, arc: Ints, used: Ints, visit: Ints, share: Ints, tie: float
) -> None:
    """Add starts, windows, limits and the makespan, with a weight `tie` on the crews' mean finish."""
    times = _Times(program, graph, timeline, arc, used, visit, share)
    times.add_travel()
    times.add_closing()
    times.add_durations()
    if graph.tables.instance.objective == "makespan":
        times.add_makespan(tie)


class _Times:
    """The start of a node that is not visited is free, so it can rest at `earliest`."""

    def __init__(
        self, program: Program, graph: Graph, timeline: Timeline, arc: Ints, used: Ints, visit: Ints, share: Ints
    ) -> None:
        self.program, self.graph, self.timeline = program, graph, timeline
        self.arc, self.used, self.visit, self.share = arc, used, visit, share
        self.unit = unit = timeline.unit
        self.setup, self.work, self.home, self.time = (
            t / unit for t in (graph.setup, graph.work, timeline.home, graph.time)
        )
        self.earliest, self.latest = timeline.earliest / unit, timeline.latest / unit
        self.opens = timeline.depot_opens / unit
        self.start = program.variables("start", len(visit), lower=self.earliest, upper=self.latest)
        self.first = np.flatnonzero(graph.tail == DEPOT)
        self.inner = np.flatnonzero((graph.tail != DEPOT) & (graph.head != DEPOT))

    def add_travel(self) -> None:
        graph, start, first, inner = self.graph, self.start, self.first, self.inner
        served, customer = np.unique(graph.customer, return_inverse=True)
        windows = self.timeline.opens[served], self.timeline.closes[served]
        keep_windows(self.program, start, customer, windows, self.timeline.horizon, self.unit, self.visit)
        self.program.lower[start], self.program.upper[start] = self.earliest, self.latest
        head = graph.head[first]
        delay = np.maximum(self.opens[graph.arc_layer[first]] + self.time[first] - self.earliest[head], 0.0)
        self.program.rows("set_out", len(first), (1, start[head]), (-delay, self.arc[first]), lower=self.earliest[head])
        tail, head = graph.tail[inner], graph.head[inner]
        gap = self.setup[tail] + self.time[inner]
        slack = np.maximum(self.latest[tail] + self.work[tail] + gap - self.earliest[head], 0.0)
        terms = (1, start[head]), (-1, start[tail]), (-self.work[tail], self.share[tail]), (-slack, self.arc[inner])
        self.program.rows("travel", len(inner), *terms, lower=gap - slack)  # (10)

    def add_closing(self) -> None:
        closes = self.timeline.depot_closes[self.graph.layer] / self.unit
        self._limit_finish("depot_closes", np.flatnonzero(closes < math.inf), closes)

    def add_durations(self) -> None:
        """Hand the time of leaving the depot along each route that has a limit."""
        graph, program = self.graph, self.program
        longest = self.timeline.longest / self.unit
        limited = longest < math.inf
        nodes, opens = np.flatnonzero(limited[graph.layer]), self.opens[graph.layer]
        left, last = np.zeros(len(opens), dtype=np.int64), np.maximum(self.latest, opens)
        left[nodes] = program.variables("left", len(nodes), lower=opens[nodes], upper=last[nodes])
        for name, arcs in (("left_first", self.first), ("left_next", self.inner)):
            arcs = arcs[limited[graph.arc_layer[arcs]]]
            tail, head, first = graph.tail[arcs], graph.head[arcs], name == "left_first"
            source, gap = (self.start[head], self.time[arcs]) if first else (left[tail], 0.0)
            slack = np.maximum(last[head] - program.lower[source] + gap, 0.0)
            program.rows(name, len(arcs), (1, left[head]), (-1, source), (slack, self.arc[arcs]), upper=slack - gap)
        self._limit_finish("duration", nodes, longest[graph.layer], (-1, left[nodes]))
        spent = self._busy(np.arange(len(limited)))
        allowed = (-np.where(limited, longest, 0.0), self.used)
        program.rows("total_duration", len(limited), *spent, allowed, upper=np.where(limited, 0.0, math.inf))

    def add_makespan(self, tie: float) -> None:
        graph, program, crews = self.graph, self.program, self.graph.task.crews
        horizon, vehicles = self.timeline.horizon / self.unit, np.array([crew.vehicles for crew in crews])
        makespan = program.variables("makespan", 1, upper=horizon, cost=self.unit)  # (1)
        finish = program.variables("finish", len(crews), upper=horizon, cost=tie * self.unit / max(len(crews), 1))
        program.rows("longest", len(crews), (1, makespan), (-1, finish), lower=0.0)
        nodes = np.arange(len(graph.layer))
        self._limit_finish("finish", nodes, np.zeros(len(nodes)), (-1, finish[graph.crew[graph.layer]]))  # (2)
        spent = *self._busy(graph.crew), (self.opens, self.used, graph.crew)
        program.rows("workload", len(crews), *spent, (-vehicles, finish), upper=0.0)  # Yakıcı 2017 (2)

    def _busy(self, row: Ints) -> list[Term]:
        """All travel and service, in the row of each layer."""
        by_arc, by_node = row[self.graph.arc_layer], row[self.graph.layer]
        return [(self.time, self.arc, by_arc), (self.setup, self.visit, by_node), (self.work, self.share, by_node)]

    def _limit_finish(self, name: str, nodes: Ints, limits: np.ndarray, *more: Term) -> None:
        """Limit the least finish of a route through each node, which is exact for a route's last node."""
        graph, row = self.graph, np.full(len(self.visit), -1)
        row[nodes] = np.arange(len(nodes))
        last = np.flatnonzero((graph.head == DEPOT) & (row[graph.tail] >= 0))
        detour = self.time[last] - self.home[graph.tail[last]], self.arc[last], row[graph.tail[last]]
        visited = (self.earliest + self.setup + self.home)[nodes], self.visit[nodes]
        terms = (1, self.start[nodes]), visited, (self.work[nodes], self.share[nodes]), detour
        self.program.rows(name, len(nodes), *terms, *more, upper=(limits + self.earliest)[nodes])
