"""The pheromone of an ant colony."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from numpy.typing import ArrayLike

from vrpfn.model import InputError, Instance
from vrpfn.model._fields import Floats
from vrpfn.plot._places import dot_size, draw_depots, lay_out
from vrpfn.plot._style import GREY, INK, axes_or_new

_ARCS_A_PLACE = 4
_SHADES = LinearSegmentedColormap.from_list("pheromone", ["#e3ecf4", "#56b4e9", "#0072b2", "#06203f"])


def trails(instance: Instance, pheromone: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw the strongest arcs of a pheromone matrix, which has a row and a column for each place.

    Of an arc's two directions the stronger is drawn, wider and darker the more pheromone it has.

    >>> ax = trails(Instance.from_arrays([(0, 0), (3, 4), (6, 0)]), [[0, 5, 1], [1, 0, 3], [1, 1, 0]])
    >>> ax.collections[0].get_array().tolist()
    [1.0, 3.0, 5.0]
    """
    levels = _checked(pheromone, len(instance.depots) + len(instance.customers))
    ax = axes_or_new(ax, 8, 6.4)
    points = lay_out(instance, ax)
    origins, targets = np.triu_indices(len(levels), 1)
    strengths = np.maximum(levels[origins, targets], levels[targets, origins])
    weakest, strongest = (float(strengths.min()), float(strengths.max())) if strengths.size else (0.0, 0.0)
    kept = np.argsort(strengths, kind="stable")[-_ARCS_A_PLACE * len(levels) :]  # the strongest last, so on top
    if len(kept) < len(strengths):
        kept = kept[strengths[kept] > np.median(strengths)]  # no arbitrary few of the many arcs that no ant took
    scale = Normalize(weakest, strongest if strongest > weakest else weakest + 1)
    widths = (0.4 + 2.2 * np.asarray(scale(strengths[kept]))) * np.clip(dot_size(instance) ** 0.5 / 4, 0.3, 1)
    segments = list(points[np.column_stack([origins[kept], targets[kept]])])
    lines = LineCollection(segments, array=strengths[kept], cmap=_SHADES, norm=scale, linewidths=widths, gid="trails")
    ax.add_collection(lines)
    x, y = points[len(instance.depots) :].T
    ax.scatter(x, y, s=dot_size(instance) / 2, color=INK, linewidths=0, zorder=4)
    draw_depots(instance, points, ax)
    bar = ax.figure.colorbar(lines, ax=ax, shrink=0.6, aspect=30)
    bar.set_label("pheromone", color=GREY, fontsize=9)
    bar.ax.tick_params(labelsize=8, labelcolor=GREY, length=0)
    bar.ax.spines[:].set_visible(False)
    return ax


def _checked(pheromone: ArrayLike, places: int) -> Floats:
    try:
        levels = np.asarray(pheromone, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"pheromone must be a matrix of numbers, not {pheromone!r:.40}") from None
    if levels.shape != (places, places):
        raise InputError(f"pheromone must be {places} by {places} (depots, then customers), not {levels.shape}")
    if not np.isfinite(levels).all():
        raise InputError("pheromone must hold finite numbers")
    return levels
