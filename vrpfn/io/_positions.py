"""Where places go on a map, with or without coordinates."""

import math

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._fields import Floats

_LANDMARKS = 200


def positions(instance: Instance) -> Floats:
    """The (x, y) of every place."""
    points = instance.coordinates
    if points is None:
        return _from_distances(instance.distance_matrix())
    if instance.metric != "haversine":
        return points
    # Longitudes are taken near the first depot's, so that a plan across the date line stays in one piece.
    longitudes = points[:, 0] - 360 * np.round((points[:, 0] - points[0, 0]) / 360)
    return np.column_stack([longitudes, points[:, 1]])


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
