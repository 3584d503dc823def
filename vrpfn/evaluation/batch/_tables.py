"""An instance as padded arrays. A rule that it does not use has no array, so no code is compiled for that rule."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vrpfn.evaluation.batch._jax import Array, bucket, on_device, padded
from vrpfn.model import Instance
from vrpfn.model._records import useful_windows

ANY = -1  # in place of a region or a home depot


class Fleet(NamedTuple):
    """An entry a vehicle type."""

    available: Array
    capacity: Array
    fixed_cost: Array
    distance_cost: Array
    speed: Array
    home: Array
    returns: Array
    max_duration: Array


class Windows(NamedTuple):
    """A row a customer, rising, filled out with copies of the window at `last`."""

    opens: Array
    closes: Array
    last: Array


class Tables(NamedTuple):
    """Customer `c` is place `depots + c`. The last place is nowhere, at no distance from any other.

    `rates` has a row a vehicle type, with 0 where it lacks the skill.
    """

    customers: Array
    depots: Array
    distances: Array
    durations: Array | None
    depot_opens: Array
    depot_closes: Array
    fleet: Fleet
    demands: Array
    service_times: Array | None
    rates: Array | None
    regions: Array | None
    windows: Windows | None


def region_names(instance: Instance) -> tuple[str, ...]:
    """The regions in the order that numbers them."""
    return tuple(sorted({customer.region for customer in instance.customers if customer.region is not None}))


@lru_cache(maxsize=4)
def tables_of(instance: Instance, *, matrix: bool = True) -> Tables:
    """The arrays of an instance, kept for the last few instances. Without `matrix`, `distances` has no rows."""
    customers, rules = instance.customers, instance.rules
    width, depots = bucket(len(customers), coarse=32), bucket(len(instance.depots) + 1, least=4)
    square = (width + depots,) * 2
    service_times = [customer.service_time for customer in customers]
    regions = {name: number for number, name in enumerate(region_names(instance))}

    def column(values: Iterable[Any], fill: Any = 0.0) -> Any:
        return padded(list(values), (width,), fill, type(fill))

    tables = Tables(
        customers=np.int64(len(customers)),  # type: ignore[arg-type]
        depots=np.int32(len(instance.depots)),  # type: ignore[arg-type]
        distances=_matrix(instance.distance_matrix(), square) if matrix else np.zeros((0, square[1])),  # type: ignore[arg-type]
        durations=None if instance.durations is None else _matrix(instance.durations, square),
        depot_opens=_matrix([depot.window[0] for depot in instance.depots], (depots,)),
        depot_closes=_matrix([depot.window[1] for depot in instance.depots], (depots,)),
        fleet=_fleet(instance),
        demands=column(instance.demands),
        service_times=column(service_times) if any(service_times) else None,
        rates=_rates(instance, width) if "skills" in rules else None,
        regions=column((regions.get(c.region or "", ANY) for c in customers), ANY) if "regions" in rules else None,
        windows=_windows(instance, width) if "windows" in rules else None,
    )
    return on_device(tables)


def _matrix(values: Any, shape: tuple[int, ...], fill: float = 0.0) -> Any:
    return padded(values, shape, fill, float)


def _fleet(instance: Instance) -> Fleet:
    kinds, shape = instance.vehicle_types, (bucket(len(instance.vehicle_types), least=8),)
    depots = {depot.id: number for number, depot in enumerate(instance.depots)}
    columns: dict[str, Any] = {
        name: _matrix([getattr(kind, name) for kind in kinds], shape, 1.0)
        for name in ("capacity", "fixed_cost", "distance_cost", "speed", "max_duration")
    }
    columns["available"] = _matrix([math.inf if kind.count is None else kind.count for kind in kinds], shape)
    columns["home"] = padded([depots.get(kind.depot or "", ANY) for kind in kinds], shape, ANY)
    columns["returns"] = padded([kind.returns for kind in kinds], shape, False)
    return Fleet(**columns)


def _rates(instance: Instance, width: int) -> Any:
    needs = [customer.service_type for customer in instance.customers]
    rows = [
        [math.inf if need is None else kind.service_rates.get(need, 0.0) for need in needs]
        for kind in instance.vehicle_types
    ]
    return _matrix(rows, (bucket(len(rows), least=8), width))


def _windows(instance: Instance, width: int) -> Windows:
    spans = [useful_windows(customer) for customer in instance.customers]
    most = max(map(len, spans))
    most = 1 if most == 1 else bucket(most, least=4)
    table = _matrix([own + own[-1:] * (most - len(own)) for own in spans], (width, most, 2))
    last: Any = padded([len(own) - 1 for own in spans], (width,))
    return Windows(table[..., 0], table[..., 1], last)
