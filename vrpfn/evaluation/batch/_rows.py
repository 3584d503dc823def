"""A batch laid out for the kernels."""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpfn.evaluation.batch._arrays import RouteBatch
from vrpfn.evaluation.batch._jax import Array, bucket, on_device, padded
from vrpfn.evaluation.batch._tables import Tables, tables_of
from vrpfn.model import InputError, Instance
from vrpfn.model._metrics import measure_many

_LARGEST_MATRIX = 3000  # places; with more, a batch's own arcs are measured in place of them all


class Rows(NamedTuple):
    """A row a route. `places` begins with the depot and is filled out with nowhere, so that sums need no mask.

    `measured`, where there is no matrix, holds the length of the arc into each visit and of the way home.
    """

    places: Array
    sizes: Array
    vehicle_types: Array
    amounts: Array | None
    starts: Array | None
    measured: tuple[Array, Array] | None


def check_batch(instance: Instance, batch: RouteBatch) -> None:
    """Refuse a position out of range, which a kernel would read without complaint."""
    sizes = {"customer": instance.customers, "vehicle type": instance.vehicle_types, "depot": instance.depots}
    for (noun, group), array in zip(sizes.items(), (batch.customers, batch.vehicle_types, batch.depots), strict=True):
        if (position := array.max(initial=-1)) >= len(group):
            raise InputError(f"a route refers to {noun} {position}, but the instance has only {len(group)}")


def prepared(instance: Instance, batch: RouteBatch) -> tuple[Tables, Rows]:
    """What a kernel needs to price a batch. The batch keeps its layout for instances of this size."""
    sizes = len(instance.depots), len(instance.customers), len(instance.vehicle_types)
    matrix = instance.distances is not None or sizes[0] + sizes[1] <= _LARGEST_MATRIX
    tables = tables_of(instance) if matrix else tables_of(instance, matrix=False)
    if (rows := batch._layouts.get(sizes)) is None:
        check_batch(instance, batch)
        rows = batch._layouts[sizes] = on_device(_rows(batch, sizes[0], tables.distances.shape[1] - 1))
    return tables, rows if matrix else rows._replace(measured=_measured(instance, rows))


def _rows(batch: RouteBatch, depots: int, nowhere: int) -> Rows:
    *outer, stops = batch.customers.shape
    count = math.prod(outer)
    height, width = bucket(count, least=64, coarse=1024), bucket(stops)
    places = np.full((height, 1 + width), nowhere, np.promote_types(np.uint16, np.min_scalar_type(nowhere)))
    customers, visits = batch.customers.reshape(count, stops), places[:count, 1 : 1 + stops]
    unused = np.ones((count, stops + 1), dtype=bool)
    np.less(customers, 0, out=unused[:, :-1])
    np.add(customers, depots, out=visits, casting="unsafe")
    np.copyto(visits, nowhere, where=unused[:, :-1])

    def by_route(array: Any) -> Any:
        return padded(np.broadcast_to(array, outer).ravel(), (height,))

    places[:, 0] = by_route(batch.depots)
    stated = (
        None if array is None else padded(array.reshape(count, stops), (height, width), math.nan)
        for array in (batch.amounts, batch.starts)
    )
    return Rows._make([places, padded(unused.argmax(1), (height,)), by_route(batch.vehicle_types), *stated, None])


def _measured(instance: Instance, rows: Rows) -> Any:
    assert instance.coordinates is not None
    places, sizes = np.asarray(rows.places), np.asarray(rows.sizes)
    points = instance.coordinates.take(places, axis=0, mode="clip")
    lengths = measure_many(instance.metric, points[:, :-1], points[:, 1:])
    way_home = measure_many(instance.metric, points[np.arange(len(sizes)), sizes], points[:, 0])
    return lengths * (np.arange(lengths.shape[1]) < sizes[:, None]), way_home
