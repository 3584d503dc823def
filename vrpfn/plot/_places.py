"""The places on a map, and its axes."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from vrpfn.io._positions import positions
from vrpfn.model import Instance
from vrpfn.model._fields import Floats
from vrpfn.plot._names import name_places
from vrpfn.plot._style import INK, frame

MOST_LABELS = 60


def lay_out(instance: Instance, ax: Axes) -> Floats:
    """The (x, y) of every place. The axes get equal scales and labels that say what they show."""
    points, aspect, labels = positions(instance), 1.0, ("", "")
    if instance.coordinates is None:
        labels = "positions estimated from the distances", ""
        ax.set(xticks=[], yticks=[])
    elif instance.metric == "haversine":
        labels = "longitude", "latitude"
        aspect = 1 / max(math.cos(math.radians(points[:, 1].mean())), 0.05)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.set_aspect(aspect, adjustable="datalim")
    frame(ax)
    return points


def dot_size(instance: Instance) -> float:
    """The area of a customer's dot, in square points."""
    return float(np.clip(4000 / max(len(instance.customers), 1), 0.6, 26))


def draw_depots(instance: Instance, points: Floats, ax: Axes) -> Line2D:
    """Draw the depots, name every place if there are few, and return the depots' entry for a legend."""
    first = len(instance.depots)
    [squares] = ax.plot(*points[:first].T, "s", color=INK, markersize=8, markeredgecolor="white", zorder=5)
    places = instance.depots + instance.customers * (len(instance.customers) <= MOST_LABELS)
    if first <= MOST_LABELS:
        name_places([place.id for place in places], points, ax, depots=first)
    return squares
