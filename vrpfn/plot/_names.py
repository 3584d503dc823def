"""Names on a map, each on the side of its place where it covers no other."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from vrpfn.model._fields import Floats
from vrpfn.plot._style import short, write

_HALO = [withStroke(linewidth=2.2, foreground="white")]  # keeps a name legible where a route crosses it
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_DOT = 3.0  # half the width of a place's mark, in points


def name_places(names: list[str], points: Floats, ax: Axes, *, depots: int) -> None:
    """Name the first points in order. A customer's name that fits nowhere is left out."""
    spots = _on_paper(points, ax)
    taken = np.hstack([spots - _DOT, spots + _DOT])  # boxes, as left, bottom, right and top
    for position, name in enumerate(names):
        size, weight, gap = (8, "bold", 5) if position < depots else (7, "normal", 3.5)
        half = np.array([0.3 * size * len(short(name, 22)), 0.55 * size])
        steps = np.array(_SIDES) * np.where(np.all(_SIDES, axis=1, keepdims=True), gap, 1.5 * gap)
        centres = spots[position] + steps + np.array(_SIDES) * half
        boxes = np.hstack([centres - half, centres + half])
        clashes = ((boxes[:, None, :2] < taken[:, 2:]) & (boxes[:, None, 2:] > taken[:, :2])).all(axis=2).sum(axis=1)
        side = int(clashes.argmin())
        if clashes[side] == 0 or position < depots:
            taken, (right, up) = np.vstack([taken, boxes[side]]), _SIDES[side]
            anchor = {"ha": ("center", "left", "right")[right], "va": ("center", "bottom", "top")[up]}
            style = {"fontsize": size, "fontweight": weight, "path_effects": _HALO, **anchor}
            write(ax, short(name, 22), points[position], tuple(steps[side]), **style)


def _on_paper(points: Floats, ax: Axes) -> Floats:
    """About where the points will be, in typographic points: the layout is fixed only when the figure is drawn."""
    spots = (points - points.min(axis=0)) * [1.0, float(ax.get_aspect())]
    room = 0.9 * np.array(ax.bbox.size) * 72 / ax.figure.dpi
    return spots / ((spots.max(axis=0) / room).max() or 1.0)
