"""Routes as padded arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpfn.model import InputError, Route
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, field

Positions = NDArray[np.int32]


def _array(value: Any, name: str, kinds: str, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must have rows of one length: fill out the short ones") from None
    if array.size and array.dtype.kind not in kinds:
        raise InputError(f"{name} must be an array of {what}, not of {array.dtype}")
    return array


def _positions(value: Any, name: str) -> Positions:
    array, least = _array(value, name, "iu", "whole numbers"), -1 if name == "customers" else 0
    for extreme in (array.min(initial=0), array.max(initial=0)):
        if not least <= extreme < 2**31:
            raise InputError(f"{name} must hold positions in the instance, and {extreme} is not one")
    return fields.locked(array, np.int32)


def _numbers(value: Any, name: str) -> Floats:
    array = _array(value, name, "iuf", "numbers")
    if (np.abs(array) > fields.LARGEST).any():
        raise InputError(f"{name} must hold finite numbers of at most {fields.LARGEST:g} in size, or NaN")
    return fields.locked(array)


def array_key(array: NDArray[Any] | None) -> Any:
    """What an array in a record compares and hashes by."""
    return None if array is None else (array.shape, array.tobytes())


def rebuilt(record: Any) -> tuple[Any, ...]:
    """A `__reduce__` that goes through the constructor, which locks the copy's arrays again."""
    kind: Any = type(record)
    return partial(kind, **{a.alias: getattr(record, a.name) for a in attrs.fields(kind)}), ()


@attrs.frozen(repr=False)
class RouteBatch:
    """Routes as arrays, which are priced much faster than records.

    The last axis of `customers` holds a route, filled out with -1; a row of -1 is an unused vehicle. Give a matrix
    for `price_routes`, and a matrix a solution for `price_solutions`. `vehicle_types` and `depots` have an entry a
    route, or broadcast to that. `amounts` and `starts` have an entry a visit, and NaN for a route that states none.

    >>> RouteBatch([[0, 1, -1], [2, 1, 0]], vehicle_types=[0, 1])
    RouteBatch(2 x 3)
    """

    customers: Positions = field(_positions, eq=array_key)
    vehicle_types: Positions = field(_positions, default=0, kw_only=True, eq=array_key)
    depots: Positions = field(_positions, default=0, kw_only=True, eq=array_key)
    amounts: Floats | None = field(_numbers, default=None, kw_only=True, eq=array_key)
    starts: Floats | None = field(_numbers, default=None, kw_only=True, eq=array_key)

    def __attrs_post_init__(self) -> None:
        shape, used = self.customers.shape, self.customers >= 0
        if len(shape) not in (2, 3):
            raise InputError(f"customers must have the shape (routes, stops) or (solutions, routes, stops): {shape}")
        if (used[..., 1:] > used[..., :-1]).any():
            raise InputError("customers has a -1 in the middle of a route; only the end is filled out")
        for name, wanted in {"vehicle_types": shape[:-1], "depots": shape[:-1]}.items():
            given = getattr(self, name).shape
            if len(given) > len(wanted) or any(
                a not in (1, b) for a, b in zip(given[::-1], wanted[::-1], strict=False)
            ):
                raise InputError(f"{name} has the shape {given}, but the routes need {wanted}")
        for name, values in {"amounts": self.amounts, "starts": self.starts}.items():
            if values is not None and values.shape != shape:
                raise InputError(f"{name} has the shape {values.shape}, but customers has {shape}")
            if values is not None and (used & (np.isnan(values) != np.isnan(values[..., :1]))).any():
                raise InputError(f"{name} must be given for all visits of a route or for none")

    @classmethod
    def of(cls, routes: Iterable[Route]) -> RouteBatch:
        """These records as arrays.

        >>> RouteBatch.of([Route([4]), Route([2, 0])]).customers.tolist()
        [[4, -1], [2, 0]]
        """
        routes = fields.records(Route)(routes, "routes")
        sizes = np.array([len(route.customers) for route in routes], dtype=int)
        used = np.arange(sizes.max(initial=0)) < sizes[:, None]

        def spread(rows: Sequence[Any], fill: float) -> Any:
            array = np.full(used.shape, fill)
            stated = np.array([row is not None for row in rows], dtype=bool)
            array[used & stated[:, None]] = list(chain.from_iterable(filter(None, rows)))
            return array

        amounts, starts = [route.amounts for route in routes], [route.starts for route in routes]
        return cls(
            spread([route.customers for route in routes], -1),
            vehicle_types=np.array([route.vehicle_type for route in routes]),
            depots=np.array([route.depot for route in routes]),
            amounts=spread(amounts, math.nan) if any(amounts) else None,
            starts=spread(starts, math.nan) if any(starts) else None,
        )

    @cached_property
    def _layouts(self) -> dict[tuple[int, ...], Any]:
        return {}

    def __repr__(self) -> str:
        return f"RouteBatch({' x '.join(map(str, self.customers.shape))})"

    __reduce__ = rebuilt
