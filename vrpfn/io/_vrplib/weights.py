"""TSPLIB's matrix layouts, and those of its metrics that the model lacks (Reinelt 1991, section 2)."""

from collections.abc import Callable, Sequence

import numpy as np

from vrpfn.io._lines import Line
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

# A triangle read by columns is the other triangle read by rows. The number is its offset from the diagonal.
_TRIANGLES: dict[str, tuple[Callable[..., tuple[np.ndarray, ...]], int]] = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def explicit(lines: Sequence[Line], layout: str, size: int) -> Floats:
    """The matrix from its numbers, however they are wrapped."""
    values = np.concatenate([np.empty(0), *map(_weights, lines)])
    indices, offset = _TRIANGLES.get(layout, (None, 0))
    expected = size * size if indices is None else size * (size + 1 - 2 * abs(offset)) // 2
    if len(values) != expected:
        raise InputError(f"a {layout} of {size} nodes has {expected} numbers, but there are {len(values)}")
    if indices is None:
        matrix = values.reshape(size, size)
    else:
        matrix, (rows, columns) = np.zeros((size, size)), indices(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0)  # often a huge number, to keep solvers off it
    return matrix


def _weights(line: Line) -> Floats:
    try:
        values = np.array(line.words, dtype=np.float64)
        if "_" not in line.text and ((values >= 0) & (values <= fields.LARGEST)).all():
            return values
    except ValueError:
        pass
    with line.located():
        return np.array([fields.amount(value, "a weight") for value in line.numbers(more=True)])


def measured(metric: str, points: Floats) -> Floats:
    """The matrix of one of `FORMULAS`, or else of rounded straight lines."""
    formula = FORMULAS.get(metric, FORMULAS["EUC_3D"])
    matrix = np.array([formula(point, points) for point in points])
    np.fill_diagonal(matrix, 0)
    return matrix


def nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _squares(origin: Floats, targets: Floats) -> Floats:
    return ((targets - origin) ** 2).sum(axis=1)


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180  # the optima assume this short pi


def _geographical(origin: Floats, targets: Floats) -> Floats:
    (latitude, longitude), (latitudes, longitudes) = _radians(origin), _radians(targets).T
    q1, q2, q3 = np.cos(longitude - longitudes), np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    return np.floor(6378.388 * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)) + 1)


FORMULAS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "ATT": lambda a, b: np.ceil(np.sqrt(_squares(a, b) / 10)),
    "GEO": _geographical,
    "CEIL_2D": lambda a, b: np.ceil(np.sqrt(_squares(a, b))),
    "FLOOR_2D": lambda a, b: np.floor(np.sqrt(_squares(a, b))),
    "EUC_3D": lambda a, b: nearest(np.sqrt(_squares(a, b))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: nearest(np.abs(b - a).sum(axis=1))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: nearest(np.abs(b - a).max(axis=1))),
}
