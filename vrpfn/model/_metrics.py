"""Distances from coordinates: one arc exactly, or many at once."""

import math
from typing import Any

import numpy as np

from vrpfn.model._fields import Floats

METRICS = ("euclidean", "rounded", "truncated", "haversine")
EARTH_RADIUS = 6371.0088  # kilometres


def measure(metric: str, x1: float, y1: float, x2: float, y2: float) -> float:
    """The length of one arc. This is the meaning of each metric."""
    if metric == "haversine":
        return float(_haversine(x1, y1, x2, y2))
    straight = math.hypot(x1 - x2, y1 - y2)
    if metric == "rounded":
        return float(math.floor(straight + 0.5))
    return math.floor(10 * straight) / 10 if metric == "truncated" else straight


def measure_many(metric: str, origins: Floats, targets: Floats) -> Floats:
    """The lengths of arcs between two arrays of (x, y) points that broadcast together."""
    x1, y1, x2, y2 = np.broadcast_arrays(origins[..., 0], origins[..., 1], targets[..., 0], targets[..., 1])
    if metric == "haversine":
        return _haversine(x1, y1, x2, y2)
    straight = np.sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2)
    if metric == "euclidean":
        return straight
    scaled, unit = (straight + 0.5, 1) if metric == "rounded" else (10 * straight, 10)
    lengths = np.asarray(np.floor(scaled) / unit)
    # A last-digit difference from `measure` would move a whole unit at a step, so those arcs are measured again.
    on_a_step = np.abs(scaled - np.rint(scaled)) <= 1e-14 * scaled
    for at in map(tuple, np.argwhere(on_a_step & (x1 != x2) & (y1 != y2))):
        lengths[at] = measure(metric, x1[at], y1[at], x2[at], y2[at])
    return lengths


def _haversine(x1: Any, y1: Any, x2: Any, y2: Any) -> Any:
    x1, y1, x2, y2 = map(np.radians, (x1, y1, x2, y2))
    half_chord = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half_chord, 1.0)))
