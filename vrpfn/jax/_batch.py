"""Routes as padded arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpfn.jax._arrays import NONE, bucket, padded
from vrpfn.jax._records import array_field, check_kind, pytree, unchecked
from vrpfn.jax._runtime import is_traced, jnp
from vrpfn.model import InputError, Instance, Reload, Route
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

_LARGE = 2**18  # entries; a batch of more takes long enough to price that its routes are padded only to a multiple of 8
_BY_ROUTE = ("vehicle_types", "depots")
_BY_VISIT = {"customers": NONE, "amounts": math.nan, "starts": math.nan, "reloads": NONE, "reload_starts": math.nan}


def _array(value: Any, name: str, kinds: str, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must have rows of one length: fill out the short ones") from None
    if array.size and array.dtype.kind not in kinds:
        raise InputError(f"{name} must be an array of {what}, not of {array.dtype}")
    return array


def _whole_numbers(value: Any, name: str) -> NDArray[Any]:
    return _array(value, name, "iu", "whole numbers")


def _extremes(positions: Any, name: str) -> tuple[int, int]:
    """The least and the greatest position."""
    array = np.asarray(positions)
    if not array.size:
        return 0, NONE
    extremes = int(array.min()), int(array.max())
    for extreme in extremes:
        if not (0 if name in _BY_ROUTE else NONE) <= extreme < 2**31:
            raise InputError(f"{name} must hold positions in the instance, and {extreme} is not one")
    return extremes


def _positions(value: Any, name: str) -> NDArray[np.int32]:
    array = _whole_numbers(value, name)
    _extremes(array, name)
    return fields.locked(array, np.int32)


def _numbers(value: Any, name: str) -> Floats:
    array = _array(value, name, "iuf", "numbers")
    if (np.abs(array) > fields.LARGEST).any():
        raise InputError(f"{name} must hold finite numbers of at most {fields.LARGEST:g} in size, or NaN")
    return fields.locked(array)


@pytree
@attrs.frozen(repr=False)
class RouteBatch:
    """Routes as arrays, which are priced much faster than records. It is a pytree, and takes traced arrays.

    The last axis of `customers` holds a route, filled out with -1; a row of -1 is an unused vehicle. Give a matrix
    for `price_routes`, and a matrix a solution for `price_solutions`. `vehicle_types` and `depots` have an entry a
    route, or broadcast to that. `amounts` and `starts` have an entry a visit, and NaN for a route that states none.
    So have `reloads`, the depot where the vehicle reloads before that visit or -1, and `reload_starts`. The last
    axis of `breaks` holds the starts of a route's breaks, filled out with NaN.

    >>> RouteBatch([[0, 1, -1], [2, 1, 0]], vehicle_types=[0, 1])
    RouteBatch(2 x 3)
    """

    customers: Any = array_field(_whole_numbers)
    vehicle_types: Any = array_field(_positions, default=0, kw_only=True)
    depots: Any = array_field(_positions, default=0, kw_only=True)
    amounts: Any = array_field(_numbers, default=None, kw_only=True)
    starts: Any = array_field(_numbers, default=None, kw_only=True)
    reloads: Any = array_field(_positions, default=None, kw_only=True)
    reload_starts: Any = array_field(_numbers, default=None, kw_only=True)
    breaks: Any = array_field(_numbers, default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        shape, traced = self.customers.shape, is_traced(self)
        if len(shape) < (1 if traced else 2):
            raise InputError(f"customers must have the shape (routes, stops) or (solutions, routes, stops): {shape}")
        for name in _BY_ROUTE:
            given = getattr(self, name)
            try:
                object.__setattr__(self, name, (jnp if is_traced(given) else np).broadcast_to(given, shape[:-1]))
            except (TypeError, ValueError):
                raise InputError(f"{name} has the shape {given.shape}, but the routes need {shape[:-1]}") from None
        for name in _BY_VISIT:
            if (values := getattr(self, name)) is not None and values.shape != shape:
                raise InputError(f"{name} has the shape {values.shape}, but customers has {shape}")
        if self.breaks is not None and self.breaks.shape[:-1] != shape[:-1]:
            raise InputError(f"breaks has the shape {self.breaks.shape}, but the routes have {shape[:-1]}")
        if not is_traced(self.customers):
            filled_out = self._range[0] == NONE
            # The one copy that the batch keeps is the one that programs read.
            rows = self._padded[: math.prod(shape[:-1]), : shape[-1]]
            object.__setattr__(self, "customers", rows.reshape(shape))
            if filled_out and ((used := self.customers >= 0)[..., 1:] > used[..., :-1]).any():
                raise InputError("customers has a -1 in the middle of a route; only the end is filled out")
        if not traced:
            self._check_gaps()

    @cached_property
    def _range(self) -> tuple[int, int]:
        return _extremes(self.customers, "customers")

    @cached_property
    def _padded(self) -> NDArray[np.int32]:
        """The customers as a read-only matrix of one of a few shapes."""
        *outer, length = self.customers.shape
        rows = np.reshape(self.customers, (math.prod(outer), length))
        matrix: Any = padded(rows, _shape_for(*rows.shape), NONE, np.int32)
        matrix.flags.writeable = matrix.base.flags.writeable = False
        return matrix

    def _check_gaps(self) -> None:
        for name, values in {"amounts": self.amounts, "starts": self.starts}.items():
            if values is not None and ((self.customers >= 0) & (np.isnan(values) != np.isnan(values[..., :1]))).any():
                raise InputError(f"{name} must be given for all visits of a route or for none")
        if self.breaks is not None and (np.isnan(self.breaks[..., 1:]) < np.isnan(self.breaks[..., :-1])).any():
            raise InputError("breaks has a NaN before a start; only the end is filled out")

    @classmethod
    def of(cls, routes: Iterable[Route]) -> RouteBatch:
        """These records as arrays.

        >>> RouteBatch.of([Route([4]), Route([2, 0])]).customers.tolist()
        [[4, -1], [2, 0]]
        """
        routes = fields.records(Route)(routes, "routes")
        width = max((len(route.customers) for route in routes), default=0)
        arrays: dict[str, Any] = {}
        for name in ("amounts", "starts", "breaks"):
            if any(rows := [getattr(route, name) or () for route in routes]):
                arrays[name] = _spread(rows, max(map(len, rows)) if name == "breaks" else width, math.nan)
        if any(route.reloads for route in routes):
            arrays["reloads"], arrays["reload_starts"] = _reloads(routes, width)
        return cls(
            _spread([route.customers for route in routes], width, NONE),
            vehicle_types=np.array([route.vehicle_type for route in routes]),
            depots=np.array([route.depot for route in routes]),
            **arrays,
        )

    def __repr__(self) -> str:
        return f"RouteBatch({' x '.join(map(str, np.shape(self.customers)))})"


def _spread(rows: Sequence[Sequence[Any]], width: int, fill: float) -> Any:
    array = np.full((len(rows), width), fill)
    array[np.arange(width) < np.array([len(row) for row in rows])[:, None]] = list(chain.from_iterable(rows))
    return array


def fits_a_batch(route: Route) -> bool:
    """Whether each reload has a visit of its own to go before."""
    return all(route.trips[1:]) if route.reloads else True


def _reloads(routes: Sequence[Route], width: int) -> tuple[Any, Any]:
    depots, starts = np.full((len(routes), width), NONE), np.full((len(routes), width), math.nan)
    for row, route in enumerate(routes):
        if not fits_a_batch(route):
            raise InputError(f"route {row + 1} reloads for a trip that serves nobody, which a batch cannot hold")
        for reload in route.reloads:
            depots[row, reload.position] = reload.depot
            starts[row, reload.position] = math.nan if reload.start is None else reload.start
    return depots, starts


def records_of(batch: RouteBatch) -> Iterator[Route]:
    """The batch's routes, empty ones too."""
    for at in np.ndindex(batch.customers.shape[:-1]):
        used = np.asarray(batch.customers[at]) >= 0
        row = {name: np.asarray(values[at])[used] for name in _BY_VISIT if (values := getattr(batch, name)) is not None}
        if batch.breaks is not None:
            row["breaks"] = np.asarray(batch.breaks[at])
        stated = {name: values[~np.isnan(values)].tolist() or None for name, values in row.items()}
        times = {name: stated.get(name) for name in ("amounts", "starts", "breaks")}
        begins = row.get("reload_starts", np.full(used.sum(), math.nan))
        reloads = [
            Reload(position, depot, start=None if np.isnan(begins[position]) else float(begins[position]))
            for position, depot in enumerate(row.get("reloads", ()))
            if depot != NONE
        ]
        kind, depot = batch.vehicle_types[at], batch.depots[at]
        yield Route(row["customers"].tolist(), vehicle_type=kind, depot=depot, reloads=reloads, **times)


def check_axes(batch: RouteBatch, *axes: str) -> None:
    check_kind(batch, RouteBatch)
    if batch.customers.ndim != len(axes):
        raise InputError(f"the batch must have the shape ({', '.join(axes)}), not {batch.customers.shape}")


def check_positions(instance: Instance, batch: RouteBatch) -> None:
    """Refuse a position out of range, which a program would read without complaint."""
    for noun, group, array in (
        ("customer", instance.customers, batch._range[1]),
        ("vehicle type", instance.vehicle_types, batch.vehicle_types),
        ("depot", instance.depots, batch.depots),
        ("depot", instance.depots, batch.reloads),
    ):
        if array is not None and (position := np.asarray(array).max(initial=NONE)) >= len(group):
            raise InputError(f"a route refers to {noun} {position}, but the instance has only {len(group)}")


def _shape_for(count: int, length: int) -> tuple[int, int]:
    return bucket(count, coarse=1024), bucket(length) if count * length < _LARGE else -(-length // 8) * 8


def padded_rows(instance: Instance, batch: RouteBatch, *, rows: int = 0, stops: int = 0) -> RouteBatch:
    """The batch as a numpy matrix of one of a few shapes, with room for at least so many `rows` and `stops`."""
    check_positions(instance, batch)
    *outer, length = batch.customers.shape
    count = math.prod(outer)
    height, width = _shape_for(max(count, rows), max(length, stops))
    arrays = {name: padded(np.ravel(getattr(batch, name)), (height,), 0, np.int32) for name in _BY_ROUTE}
    if batch._padded.shape == (height, width):
        arrays["customers"] = batch._padded
    for name, fill in (_BY_VISIT | {"breaks": math.nan}).items():
        if name not in arrays and (values := getattr(batch, name)) is not None:
            shape = height, bucket(values.shape[-1], least=8) if name == "breaks" else width
            kind = np.int32 if fill == NONE else np.float64
            arrays[name] = padded(np.reshape(values, (count, values.shape[-1])), shape, fill, kind)
    return unchecked(RouteBatch, **arrays)
