"""The map of a plan."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from numpy.typing import NDArray

from vrpfn.model import Instance, Solution
from vrpfn.model._fields import Floats
from vrpfn.model._solution import check_references, stops_of
from vrpfn.plot._places import MOST_LABELS, dot_size, draw_depots, lay_out
from vrpfn.plot._style import ALARM, GREY, INK, Colour, axes_or_new, colour, legend, short, write

_MOST_REGIONS = 40
_REGION: dict[str, Any] = {
    "facecolor": "#7080900f",
    "edgecolor": "#70809070",
    "linewidth": 0.7,
    "linestyle": (0, (4, 3)),
}


def route_map(instance: Instance, solution: Solution, *, ax: Axes | None = None) -> Axes:
    """Draw the routes, coloured by vehicle type, with depots, regions, shipments, and shared and unserved customers.

    With one vehicle type, each route has its own colour. With no coordinates, positions are estimated from the
    distances.

    >>> from vrpfn import Route
    >>> ax = route_map(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), Solution([Route([0])]))
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['vehicle (1 route)', 'depot', 'not served']
    """
    check_references(instance, solution)
    ax = axes_or_new(ax, 8, 6.4)
    points, colours = lay_out(instance, ax), _colours(instance, solution)
    _draw_routes(instance, solution, points, colours, ax)
    entries: list[tuple[Artist, str]] = []
    for position, used in sorted(Counter(route.vehicle_type for route in solution.routes).items()):
        line = Line2D([], [], color=colour(position) if len(instance.vehicle_types) > 1 else GREY, linewidth=2)
        entries.append((line, f"{short(instance.vehicle_types[position].id)} ({used} route{'s' * (used > 1)})"))
    entries.append((draw_depots(instance, points, ax), "depot"))
    customers = points[len(instance.depots) :]
    entries += _draw_customers(instance, solution, customers, colours, ax)
    if _draw_regions(instance, customers, ax):
        entries.append((Patch(**_REGION), "region"))
    ax.autoscale_view()
    legend(ax, entries)
    return ax


def _colours(instance: Instance, solution: Solution) -> list[Colour]:
    if len(instance.vehicle_types) == 1:
        return [colour(position) for position in range(len(solution.routes))]
    seen: Counter[int] = Counter()
    colours = []
    for route in solution.routes:
        colours.append(colour(route.vehicle_type, (0.0, -0.25, 0.25)[seen[route.vehicle_type] % 3]))
        seen[route.vehicle_type] += 1
    return colours


def _draw_routes(instance: Instance, solution: Solution, points: Floats, colours: list[Colour], ax: Axes) -> None:
    first, paths = len(instance.depots), [np.array(stops_of(instance, route)) for route in solution.routes]
    width = float(np.clip(dot_size(instance) ** 0.5 / 2.4, 0.35, 1.5))
    trips = [(trip, shade) for route, shade in zip(solution.routes, colours, strict=True) for trip in route.trips]
    inner = [points[[first + customer for customer in trip]] for trip, _ in trips]
    ax.add_collection(LineCollection(inner, colors=[c for _, c in trips], linewidths=width, zorder=3, gid="routes"))
    # Many legs to and from a depot would hide the routes near it, so they fade as they grow in number.
    legs = [
        (path[at : at + 2], shade)
        for path, shade in zip(paths, colours, strict=True)
        for at in np.flatnonzero(np.minimum(path[:-1], path[1:]) < first)
    ]
    fade = float(np.clip(30 / max(len(legs), 1), 0.05, 1.0))
    lines = LineCollection([points[leg] for leg, _ in legs], colors=[c for _, c in legs], zorder=2, gid="depot legs")
    lines.set(linewidth=width * (0.6 + 0.4 * fade), alpha=fade if legs else None)
    ax.add_collection(lines)
    if len(instance.customers) <= MOST_LABELS:
        for path, shade in zip(paths, colours, strict=True):
            _draw_arrow(points[path], shade, ax)


def _draw_arrow(path: Floats, shade: Colour, ax: Axes) -> None:
    """One arrowhead, on the route's longest leg."""
    steps = np.diff(path, axis=0)
    longest = int(np.hypot(*steps.T).argmax())
    tail, tip = (path[longest] + part * steps[longest] for part in (0.58, 0.6))
    style = {"arrowstyle": "-|>", "color": shade, "linewidth": 0, "mutation_scale": 14, "shrinkA": 0, "shrinkB": 0}
    if steps[longest].any():
        ax.annotate("", tuple(tip), tuple(tail), arrowprops=style, zorder=3).set_in_layout(False)


def _draw_customers(
    instance: Instance, solution: Solution, points: Floats, colours: list[Colour], ax: Axes
) -> list[tuple[Artist, str]]:
    size, calls, shades = dot_size(instance), np.zeros(len(points), dtype=int), np.zeros((len(points), 3))
    for route, shade in zip(solution.routes, colours, strict=True):
        calls[list(route.customers)] += 1
        shades[list(route.customers)] = shade

    def mark(name: str, chosen: NDArray[np.bool_], **style: Any) -> tuple[Artist, str]:
        return ax.scatter(points[chosen, 0], points[chosen, 1], zorder=4, gid=name, **style), name

    mark("served", calls > 0, s=size, color=shades[calls > 0], linewidths=0)
    entries = []
    if (calls > 1).any():
        entries.append(mark("shared", calls > 1, s=12 + 2.5 * size, facecolors="none", edgecolors=INK, linewidths=0.9))
    for name, ends, marker in zip(("pickup", "delivery"), np.reshape(instance.pairs, (-1, 2)).T, "^v", strict=True):
        if (made := np.isin(np.arange(len(points)), ends) & (calls > 0)).any():
            mark(name, made, s=6 + 2 * size, color=shades[made], marker=marker, linewidths=0)
            entries.append((Line2D([], [], color=GREY, marker=marker, linestyle=""), f"shipment's {name}"))
    for name, optional, ink in (("left out", True, GREY), ("not served", False, ALARM)):
        if (missed := (calls == 0) & (instance.optional == optional)).any():
            entries.append(mark(name, missed, s=12 + 1.5 * size, color=ink, marker="x"))
    return entries


def _draw_regions(instance: Instance, points: Floats, ax: Axes) -> bool:
    members = defaultdict(list)
    for customer, point in zip(instance.customers, points, strict=True):
        if customer.region is not None:
            members[customer.region].append(point)
    for name, group in members.items():
        outline = _outline(np.array(group), margin=0.025 * (float(np.ptp(points, axis=0).max()) or 1.0))
        ax.add_patch(Polygon(outline, zorder=1, gid="region", **_REGION))
        if len(members) <= _MOST_REGIONS:
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "#70809070", "linewidth": 0.6}
            spot = _clearest(outline, points)
            away = spot - outline.mean(axis=0)
            right, up = away / (np.hypot(*away) or 1.0) * [2.5 * len(short(name)) + 2, 7]  # just outside, in points
            write(
                ax, short(name), spot, (right, up), color="#506070", style="italic", ha="center", va="center", bbox=box
            )
    return bool(members)


def _clearest(outline: Floats, points: Floats) -> Floats:
    """The spot on an outline's outer half that is furthest from any customer."""
    spots = (outline + np.roll(outline, 1, axis=0)) / 2
    middle = spots.mean(axis=0)
    spots = spots[(spots - middle) @ (middle - points.mean(axis=0)) >= 0]
    return max(spots, key=lambda spot: np.hypot(*(points - spot).T).min(), default=middle)


def _outline(points: Floats, margin: float) -> Floats:
    """The convex hull, widened by a margin: the furthest point in each of many directions."""
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return points[((points - points[0]) @ directions.T).argmax(axis=0)] + margin * directions
