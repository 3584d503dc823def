"""The timetable of a plan."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from vrpfn.evaluation import RouteReport, evaluate
from vrpfn.model import Instance, Solution
from vrpfn.model._moments import clock as clock_time
from vrpfn.model._tolerance import exceeds
from vrpfn.plot._style import ALARM, GREY, INK, PALE, axes_or_new, colour, frame, legend, short, write
from vrpfn.solver._itinerary import itineraries
from vrpfn.solver._table import labels_of

_MOST_NAMED_ROWS = 50
_MOST_LABELS = 150
_MOST_LINKS = 25
_LANES = 4  # for the windows under a row
_TRAVEL: dict[str, Any] = {"facecolor": PALE}
_WAITING: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "hatch": "//////"}
_PAUSES: dict[str, dict[str, Any]] = {
    "reload": {"facecolor": INK},
    "break": {"facecolor": "#e4dcc8", "edgecolor": GREY, "linewidth": 0.5},
}
_SHARED: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 1.1}


class _Visit(NamedTuple):
    row: int
    order: int
    customer: int
    arrival: float
    start: float
    end: float


def gantt(instance: Instance, solution: Solution, *, clock: bool = False, ax: Axes | None = None) -> Axes:
    """Draw each vehicle's travel, waiting, service, reloads and breaks over time, with windows and shared customers.

    Under each visit is the window in which it starts. With `clock`, times are hours and read like 08:30.

    >>> from vrpfn import Route
    >>> ax = gantt(Instance.from_arrays([(0, 0), (3, 4)], windows=[(7, 9)]), Solution([Route([0])]))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['1 vehicle']
    """
    reports = evaluate(instance, solution).routes
    ax = axes_or_new(ax, 10, gantt_height(solution))
    timed = {row: report for row, report in enumerate(reports) if math.isfinite(report.finish)}
    visits = [
        _Visit(row, order, *times)
        for row, report in timed.items()
        for order, times in enumerate(
            zip(solution.routes[row].customers, report.arrivals, report.starts, report.ends, strict=True)
        )
    ]
    span = _set_axes(instance, solution, list(timed.values()), clock, ax)
    _bars(ax, [(row, report.departure, report.finish) for row, report in timed.items()], 0.14, "travel", **_TRAVEL)
    entries: list[tuple[Artist, str]] = _draw_service(instance, solution, visits, span, ax)
    entries.append((Patch(**_TRAVEL), "travel"))
    if waits := [(visit.row, visit.arrival, visit.start) for visit in visits if exceeds(visit.start, visit.arrival)]:
        entries.append((_bars(ax, waits, 0.2, "waiting", **_WAITING), "waiting"))
    entries += _draw_reloads_and_breaks(instance, solution, reports, span, ax)
    entries += [
        *_draw_windows(instance, visits, span, ax),
        *_draw_lateness(instance, visits, ax),
        *_draw_sharing(visits, ax),
    ]
    if instance.objective == "makespan" and timed:
        makespan = max(report.finish for report in timed.values())
        entries.append((ax.axvline(makespan, color=INK, linewidth=0.8, linestyle="--"), "makespan"))
    legend(ax, entries)
    return ax


def _draw_reloads_and_breaks(
    instance: Instance, solution: Solution, reports: tuple[RouteReport, ...], span: tuple[float, float], ax: Axes
) -> list[tuple[Artist, str]]:
    """A break outside its route's working time is not drawn."""
    bars = defaultdict(list)
    for row, (calls, report) in enumerate(zip(itineraries(instance, solution.routes, reports), reports, strict=True)):
        for call in calls:
            if call.activity in _PAUSES and report.departure <= call.start < report.finish < math.inf:
                bars[call.activity].append((row, call.start, max(call.end, call.start + (span[1] - span[0]) / 500)))
    return [(_bars(ax, bars[name], 0.32, name, zorder=2, **_PAUSES[name]), name) for name in _PAUSES if bars[name]]


def gantt_height(solution: Solution) -> float:
    """In inches."""
    return float(np.clip(1 + 0.5 * len(solution.routes), 2.4, 7) + np.clip(0.06 * (len(solution.routes) - 20), 0, 4))


def _set_axes(
    instance: Instance, solution: Solution, reports: list[RouteReport], clock: bool, ax: Axes
) -> tuple[float, float]:
    first = min((report.departure for report in reports), default=0.0)
    length = max((report.finish - first for report in reports), default=0.0) or 1.0
    span = first - 0.015 * length, first + 1.015 * length
    rows = range(0, len(solution.routes), max(1, math.ceil(len(solution.routes) / _MOST_NAMED_ROWS)))
    labels = labels_of(solution)
    names = [
        f"{short(labels[row])} {short(instance.vehicle_types[solution.routes[row].vehicle_type].id)}" for row in rows
    ]
    ax.set_yticks(rows, names, parse_math=False)
    ax.set(xlim=span, ylim=(max(len(solution.routes), 1) - 0.3, -0.6), xlabel="time")
    if clock:
        ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock_time(hours) if hours >= 0 else ""))
    frame(ax)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color="#eeeeee", linewidth=0.6)
    ax.set_axisbelow(True)
    return span


def _bars(ax: Axes, bars: list[tuple[int, float, float]], height: float, name: str, **style: Any) -> Patch:
    """Draw (row, from, to) bars as one collection, which stays quick for thousands."""
    half = height / 2
    corners = [[(a, row - half), (b, row - half), (b, row + half), (a, row + half)] for row, a, b in bars]
    style.setdefault("linewidth", 0)
    ax.add_collection(PolyCollection(corners, gid=name, **style), autolim=False)
    return Patch(**style)


def _draw_service(
    instance: Instance, solution: Solution, visits: list[_Visit], span: tuple[float, float], ax: Axes
) -> list[tuple[Artist, str]]:
    length, by_type = span[1] - span[0], defaultdict(list)
    for visit in visits:
        # A visit that takes no time still shows, as a thin mark.
        bar = visit.row, visit.start, max(visit.end, visit.start + length / 500)
        by_type[solution.routes[visit.row].vehicle_type].append(bar)
    entries: list[tuple[Artist, str]] = []
    for position, bars in sorted(by_type.items()):
        patch = _bars(
            ax,
            bars,
            0.44,
            "service",
            facecolor=colour(position, 0.45),
            edgecolor=colour(position),
            linewidth=0.5,
            zorder=2,
        )
        entries.append((patch, f"service by {short(instance.vehicle_types[position].id)}"))
    if len(visits) <= _MOST_LABELS and len(solution.routes) <= _MOST_NAMED_ROWS // 2:
        _name_visits(instance, visits, span, ax)
    return entries


def _name_visits(instance: Instance, visits: list[_Visit], span: tuple[float, float], ax: Axes) -> None:
    """A name goes inside its bar if it fits, or else above it, cut to the room before the next visit."""
    letter = 4.4 * (span[1] - span[0]) / (ax.bbox.width * 72 / ax.figure.dpi)  # about its width, as a time
    for visit, following in zip(visits, [*visits[1:], None], strict=False):
        name = short(instance.customers[visit.customer].id, 22)
        room = int(((following.start if following and following.order else span[1]) - visit.start) / letter)
        if visit.end - visit.start > letter * (len(name) + 0.5):
            write(ax, name, ((visit.start + visit.end) / 2, visit.row), ha="center", va="center_baseline")
        elif room >= min(len(name), 4):
            write(ax, short(name, room), (visit.start, visit.row - 0.22), (0, 1), va="bottom", fontsize=6.5)


def _draw_windows(
    instance: Instance, visits: list[_Visit], span: tuple[float, float], ax: Axes
) -> list[tuple[Artist, str]]:
    lines, stems = [], []
    for visit in visits:
        if windows := instance.customers[visit.customer].windows:
            opens, closes = min(windows, key=lambda w: max(w[0] - visit.start, visit.start - w[1], 0.0))
            level = visit.row + 0.28 + 0.07 * (visit.order % _LANES)
            lines.append([(max(opens, span[0]), level), (min(closes, span[1]), level)])
            stems.append([(visit.start, visit.row + 0.22), (visit.start, level)])
    if not lines:
        return []
    style: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "alpha": float(np.clip(200 / len(lines), 0.3, 1))}
    ax.add_collection(LineCollection(lines, gid="windows", **style), autolim=False)
    ax.add_collection(LineCollection(stems, **style), autolim=False)
    return [(Line2D([], [], color=GREY, linewidth=0.6), "window of the start")]


def _draw_lateness(instance: Instance, visits: list[_Visit], ax: Axes) -> list[tuple[Artist, str]]:
    deadlines = ((visit, instance.customers[visit.customer]) for visit in visits)
    late = [(v.start, v.row - 0.3) for v, c in deadlines if c.late_cost and c.due and exceeds(v.start, c.due)]
    if not late:
        return []
    times, rows = np.transpose(late)
    return [(ax.scatter(times, rows, s=14, color=ALARM, marker="v", zorder=4, gid="late"), "after its due time")]


def _draw_sharing(visits: list[_Visit], ax: Axes) -> list[tuple[Artist, str]]:
    calls, groups = Counter(visit.customer for visit in visits), defaultdict(list)
    shared = [visit for visit in visits if calls[visit.customer] > 1]
    if not shared:
        return []
    for visit in shared:
        groups[visit.customer].append(((visit.start + visit.end) / 2, visit.row))
    if len(groups) <= _MOST_LINKS:
        links = LineCollection(list(groups.values()), color=INK, linewidth=0.7, linestyle=":", zorder=1.5, gid="links")
        ax.add_collection(links, autolim=False)
    bars = [(visit.row, visit.start, visit.end) for visit in shared]
    return [(_bars(ax, bars, 0.44, "shared", zorder=3, **_SHARED), "shared customer")]
