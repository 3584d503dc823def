"""Where places go on a map, with or without coordinates."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from vrpfn.model import Instance
from vrpfn.model._fields import Floats
from vrpfn.plot._names import name_places
from vrpfn.plot._style import INK, frame

MOST_LABELS = 60
_LANDMARKS = 200


def lay_out(instance: Instance, ax: Axes) -> Floats:
    """The (x, y) of every place. The axes get equal scales and labels that say what they show."""
    points, aspect, labels = instance.coordinates, 1.0, ("", "")
    if points is None:
        points, labels = _from_distances(instance.distance_matrix()), ("positions estimated from the distances", "")
        ax.set(xticks=[], yticks=[])
    elif instance.metric == "haversine":
        # Longitudes are taken near the first depot's, so that a plan across the date line stays in one piece.
        longitudes = points[:, 0] - 360 * np.round((points[:, 0] - points[0, 0]) / 360)
        points, labels = np.column_stack([longitudes, points[:, 1]]), ("longitude", "latitude")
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


def _from_distances(distances: Floats) -> Floats:
    """Classical multidimensional scaling from a sample of landmarks (de Silva and Tenenbaum)."""
    landmarks = np.unique(np.linspace(0, len(distances) - 1, _LANDMARKS).astype(int))
    lengths = np.minimum(distances[landmarks], distances[:, landmarks].T)
    lengths[np.arange(len(landmarks)), landmarks] = 0.0
    if np.isinf(lengths).any():
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        lengths = dijkstra(csgraph_from_dense(distances, null_value=np.inf), directed=False, indices=landmarks)
        lengths[np.isinf(lengths)] = 1.2 * lengths[np.isfinite(lengths)].max() or 1.0
    squares = lengths**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((len(distances), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1] > 0:
            points[:, axis] = vector @ (among.mean(axis=1, keepdims=True) - squares) / (2 * math.sqrt(value))
    return points
