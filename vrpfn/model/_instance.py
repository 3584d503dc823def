"""The one routing problem that every method and file format shares."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from vrpfn.model import _fields as fields
from vrpfn.model._errors import InputError
from vrpfn.model._fields import ALWAYS, Floats, field
from vrpfn.model._metrics import METRICS, measure, measure_many
from vrpfn.model._records import Customer, Depot, VehicleType, useful_windows

OBJECTIVES = ("cost", "makespan")


@attrs.frozen(repr=False, cache_hash=True)
class Instance:
    """A routing problem.

    Solutions refer to depots, customers and vehicle types by their position here. Matrices are indexed by *place*:
    the depots, then the customers. An infinite (or `None`) matrix entry is an arc that cannot be used.

    >>> Instance([Depot("d", 0, 0)], [Customer("a", 3, 4, demand=2)], [VehicleType("van", capacity=5)], name="tiny")
    Instance('tiny', cost, 1 depot, 1 customer, 1 vehicle type)
    """

    depots: tuple[Depot, ...] = field(fields.records(Depot))
    customers: tuple[Customer, ...] = field(fields.records(Customer))
    vehicle_types: tuple[VehicleType, ...] = field(fields.records(VehicleType))
    name: str = field(fields.text, default="", kw_only=True)
    objective: str = field(fields.one_of(*OBJECTIVES), default="cost", kw_only=True)
    split_service: bool = field(fields.flag, default=False, kw_only=True)
    metric: str = field(fields.one_of(*METRICS), default="euclidean", kw_only=True)
    distances: Floats | None = field(fields.matrix, default=None, kw_only=True, eq=fields.matrix_key)
    durations: Floats | None = field(fields.matrix, default=None, kw_only=True, eq=fields.matrix_key)

    def __attrs_post_init__(self) -> None:
        _check_ids(self)
        _check_geometry(self)

    @classmethod
    def from_arrays(
        cls,
        coordinates: ArrayLike | None = None,
        *,
        demands: ArrayLike | None = None,
        vehicle_types: Iterable[VehicleType] = (VehicleType("vehicle"),),
        depots: int = 1,
        service_times: ArrayLike | None = None,
        windows: Any = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        name: str = "",
        objective: str = "cost",
        split_service: bool = False,
        metric: str = "euclidean",
    ) -> Instance:
        """Build from lists or arrays; each id is the place's row number.

        `coordinates` and the matrices have a row a place, the first `depots` rows being depots. `demands`,
        `service_times` and `windows` (one pair, or a list of pairs) have an entry a customer.

        >>> Instance.from_arrays([(0, 0), (3, 4), (6, 8)], demands=[2, 3]).customers[1]
        Customer('2', x=6.0, y=8.0, demand=3.0)
        """
        if coordinates is None and distances is None:
            raise InputError("an instance needs coordinates or distances")
        if coordinates is None:
            points: list[Any] = [(None, None)] * len(fields.items(distances, "distances"))
        else:
            points = [fields.items(point, "a row of coordinates") for point in fields.items(coordinates, "coordinates")]
        if any(len(point) != 2 for point in points):
            raise InputError("each row of coordinates must be a pair (x, y)")
        depots = fields.whole(depots, "depots")
        if depots > len(points):
            raise InputError(f"depots is {depots}, but there are only {len(points)} places")
        count = len(points) - depots
        columns = _column(demands, "demands", count), _column(service_times, "service_times", count)
        spans = [_as_windows(entry) for entry in _column(windows, "windows", count)]
        options: dict[str, Any] = {"distances": distances, "durations": durations}
        return cls(
            tuple(Depot(str(i), *point) for i, point in enumerate(points[:depots])),
            tuple(
                Customer(str(depots + i), x, y, demand=demand, service_time=time, windows=span)
                for i, ((x, y), demand, time, span) in enumerate(zip(points[depots:], *columns, spans, strict=True))
            ),
            tuple(vehicle_types),
            name=name,
            objective=objective,
            split_service=split_service,
            metric=metric,
            **options,
        )

    @cached_property
    def coordinates(self) -> Floats | None:
        """The (x, y) of every place, or `None` if any place lacks them."""
        points = [(place.x, place.y) for place in self.depots + self.customers]
        return None if any(x is None for x, _ in points) else fields.locked(points)

    @cached_property
    def demands(self) -> Floats:
        """The demand of every customer."""
        return fields.locked([customer.demand for customer in self.customers])

    @cached_property
    def rules(self) -> frozenset[str]:
        """The names of the rules that this instance uses, beyond one depot and one unlimited vehicle type."""
        kinds, customers = self.vehicle_types, self.customers
        windows = [useful_windows(customer) for customer in customers if customer.windows]
        used = {
            "makespan": self.objective == "makespan",
            "split_service": self.split_service,
            "several_depots": len(self.depots) > 1,
            "depot_windows": any(depot.window != ALWAYS for depot in self.depots),
            "windows": any(spans != (ALWAYS,) for spans in windows),
            "several_windows": any(len(spans) > 1 for spans in windows),
            "skills": any(customer.service_type is not None for customer in customers),
            "regions": len({customer.region for customer in customers} - {None}) > 1,
            "mixed_fleet": len(kinds) > 1,
            "limited_fleet": any(kind.count is not None and kind.count < self._most_routes for kind in kinds),
            "capacity": any(kind.capacity < math.inf for kind in kinds),
            "home_depots": len(self.depots) > 1 and any(kind.depot is not None for kind in kinds),
            "open_routes": any(not kind.returns for kind in kinds),
            "max_duration": any(kind.max_duration < math.inf for kind in kinds),
            "missing_arcs": any(m is not None and _has_gaps(m) for m in (self.distances, self.durations)),
        }
        return frozenset(name for name, holds in used.items() if holds)

    @property
    def _most_routes(self) -> float:
        return math.inf if self.split_service else len(self.customers)

    def depots_of(self, vehicle_type: int) -> tuple[int, ...]:
        """The depots that a vehicle type may leave from."""
        home = self.vehicle_types[vehicle_type].depot
        return tuple(i for i, depot in enumerate(self.depots) if home in (None, depot.id))

    def distance(self, origin: int, target: int) -> float:
        """The distance from one place to another."""
        if self.distances is not None:
            return float(self.distances[origin, target])
        return measure(self.metric, *self._points[origin], *self._points[target])

    def duration(self, origin: int, target: int) -> float:
        """The travel time from one place to another at speed 1."""
        return self.distance(origin, target) if self.durations is None else float(self.durations[origin, target])

    def distance_matrix(self) -> Floats:
        """All distances, read-only. Coordinates are measured anew on each call, which takes quadratic memory."""
        if self.distances is not None:
            return self.distances
        assert self.coordinates is not None
        return fields.locked(measure_many(self.metric, self.coordinates[:, None], self.coordinates[None]))

    def duration_matrix(self) -> Floats:
        """All travel times at speed 1, read-only."""
        return self.distance_matrix() if self.durations is None else self.durations

    @cached_property
    def _points(self) -> list[Any]:
        return [(place.x, place.y) for place in self.depots + self.customers]

    def __repr__(self) -> str:
        sizes = {"depot": self.depots, "customer": self.customers, "vehicle type": self.vehicle_types}
        parts = ", ".join(f"{len(group)} {noun}{'s' * (len(group) != 1)}" for noun, group in sizes.items())
        return f"Instance({self.name!r}, {self.objective}, {parts})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor locks the copy's arrays again.
        return partial(Instance, **attrs.asdict(self, recurse=False)), ()


def _has_gaps(matrix: Floats) -> bool:
    return bool(np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum())


def _column(values: Any, name: str, count: int) -> tuple[Any, ...]:
    column = (None,) * count if values is None else fields.items(values, name)
    if len(column) != count:
        raise InputError(f"{name} needs an entry for each of the {count} customers (no depots), but has {len(column)}")
    return column


def _as_windows(entry: Any) -> Any:
    parts = () if entry is None else fields.items(entry, "an entry of windows")
    return [parts] if parts and not isinstance(parts[0], Iterable) else parts


def _check_ids(instance: Instance) -> None:
    groups: dict[str, Any] = {
        "depot": instance.depots,
        "customer": instance.customers,
        "vehicle type": instance.vehicle_types,
    }
    for noun, group in groups.items():
        if not group and noun != "customer":
            raise InputError(f"an instance needs at least one {noun}")
        for name, times in Counter(record.id for record in group).most_common(1):
            if times > 1:
                raise InputError(f"{noun} id {name!r} is used {times} times")
    depots = {depot.id for depot in instance.depots}
    for kind in instance.vehicle_types:
        if kind.depot is not None and kind.depot not in depots:
            raise InputError(f"vehicle type {kind.id!r}: depot {kind.depot!r} is not the id of a depot")


def _check_geometry(instance: Instance) -> None:
    places: tuple[Depot | Customer, ...] = instance.depots + instance.customers
    for name, matrix in (("distances", instance.distances), ("durations", instance.durations)):
        if matrix is not None and len(matrix) != len(places):
            raise InputError(f"{name} has {len(matrix)} rows, but there are {len(places)} places (depots, customers)")
    for place in places:
        fault = None
        if (place.x is None) != (place.y is None):
            fault = "x and y must be given together"
        elif place.x is None or place.y is None:
            fault = "x and y are needed when there is no distance matrix" if instance.distances is None else None
        elif instance.metric == "haversine" and (abs(place.y) > 90 or abs(place.x) > 360):
            fault = f"longitude (x) {place.x:g} and latitude (y) {place.y:g} are not a point on the globe"
        if fault:
            raise InputError(f"{type(place).__name__.lower()} {place.id!r}: {fault}")
