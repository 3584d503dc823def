"""The one routing problem that every method and file format shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpfn.model import _fields as fields
from vrpfn.model._consistency import check_consistency
from vrpfn.model._errors import InputError
from vrpfn.model._fields import NO_NAMES, Floats, Load, field
from vrpfn.model._metrics import METRICS, measure, measure_many
from vrpfn.model._own_rules import RouteRule, rule_inputs
from vrpfn.model._records import Customer, Depot, Profile, Shipment, VehicleType

OBJECTIVES = ("cost", "makespan")


def _profile(value: Any, name: str) -> Profile:
    if not isinstance(value, Profile):
        raise InputError(f"{name} must be a Profile, not {value!r:.40}")
    return value


@fields.widely_typed
@attrs.frozen(init=False, repr=False)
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
    dimensions: tuple[str, ...] = field(fields.labels, default=(), kw_only=True)
    shipments: tuple[Shipment, ...] = field(fields.records(Shipment), default=(), kw_only=True)
    profiles: Mapping[str, Profile] = field(fields.named(_profile), default=NO_NAMES, kw_only=True)
    own_rules: tuple[RouteRule, ...] = field(fields.records(RouteRule), default=(), kw_only=True)

    if TYPE_CHECKING:

        def __init__(
            self,
            depots: Iterable[Depot],
            customers: Iterable[Customer],
            vehicle_types: Iterable[VehicleType],
            *,
            name: str | None = ...,
            objective: str | None = ...,
            split_service: bool | None = ...,
            metric: str | None = ...,
            distances: Any = ...,
            durations: Any = ...,
            dimensions: Iterable[str] | None = ...,
            shipments: Iterable[Shipment] | None = ...,
            profiles: Mapping[str, Profile] | None = ...,
            own_rules: Iterable[RouteRule] | None = ...,
        ) -> None: ...

    def __attrs_post_init__(self) -> None:
        own = [self.profiles.get(kind.profile or "", Profile()).distances for kind in self.vehicle_types]
        if self.distances is None and own and all(matrix is not None for matrix in own) and self.coordinates is None:
            object.__setattr__(self, "distances", own[0])  # no vehicle drives by it, but it tells who is near whom
        check_consistency(self)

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
        return None if any(None in point for point in points) else fields.locked(points)

    @cached_property
    def demands(self) -> Floats:
        """The demand of every customer, in the first dimension."""
        return fields.locked(self.deliveries[:, 0])

    @cached_property
    def deliveries(self) -> Floats:
        """The demands, a row a customer and a column a dimension."""
        return self._loads([customer.demand for customer in self.customers], 0.0)

    @cached_property
    def pickups(self) -> Floats:
        """The pickups, a row a customer and a column a dimension."""
        return self._loads([customer.pickup for customer in self.customers], 0.0)

    @cached_property
    def capacities(self) -> Floats:
        """The capacities, a row a vehicle type and a column a dimension."""
        return self._loads([kind.capacity for kind in self.vehicle_types], math.inf)

    def load_of(self, value: Load, *, missing: float = 0.0) -> tuple[float, ...]:
        """A demand, pickup, amount or capacity as a number for each dimension."""
        if isinstance(value, float | int):
            return (value,) + (missing,) * (len(self.dimensions) - 1)
        return tuple(value.get(name, missing) for name in self.dimensions or ("load",))

    def _loads(self, values: list[Load], missing: float) -> Floats:
        rows = [self.load_of(value, missing=missing) for value in values]
        return fields.locked(np.reshape(rows, (len(rows), len(self.dimensions) or 1)))

    @cached_property
    def pairs(self) -> tuple[tuple[int, int], ...]:
        """The positions of each shipment's pickup and delivery."""
        position = {customer.id: at for at, customer in enumerate(self.customers if self.shipments else ())}
        return tuple((position[shipment.pickup], position[shipment.delivery]) for shipment in self.shipments)

    @cached_property
    def optional(self) -> NDArray[np.bool_]:
        """For every customer, whether it or its shipment has a prize, or it is in a group."""
        flags = np.array([c.prize is not None or c.group is not None for c in self.customers], dtype=bool)
        for pair, shipment in zip(self.pairs, self.shipments, strict=True):
            flags[list(pair)] = shipment.prize is not None
        return fields.locked(flags, bool)

    @cached_property
    def rules(self) -> frozenset[str]:
        """The names of the rules that this instance uses, beyond one depot and one unlimited vehicle type."""
        from vrpfn.model._registry import REGISTRY  # its checks need this class

        return frozenset(name for name, entry in REGISTRY.items() if entry.used(self))

    @property
    def _most_routes(self) -> float:
        return math.inf if self.split_service else len(self.customers)

    def depots_of(self, vehicle_type: int) -> tuple[int, ...]:
        """The depots that a vehicle type may leave from."""
        home = self.vehicle_types[vehicle_type].depot
        return tuple(i for i, depot in enumerate(self.depots) if home in (None, depot.id))

    def end_of(self, vehicle_type: int, depot: int) -> int | None:
        """The depot at which a route from `depot` ends; `None` if it is open."""
        kind = self.vehicle_types[vehicle_type]
        if kind.end_depot is not None:
            return self._depot_at[kind.end_depot]
        return depot if kind.returns else None

    def reload_depots_of(self, vehicle_type: int, depot: int) -> tuple[int, ...]:
        """The depots at which a route from `depot` may reload; none if it makes one trip."""
        kind = self.vehicle_types[vehicle_type]
        if kind.max_trips == 1:
            return ()
        return (depot,) if kind.reload_depots is None else tuple(self._depot_at[name] for name in kind.reload_depots)

    def distance(self, origin: int, target: int, *, vehicle_type: int | None = None) -> float:
        """The distance from one place to another, by the profile of `vehicle_type` if it has one."""
        if (matrix := self._roads[vehicle_type][0]) is not None:
            return float(matrix[origin, target])
        return measure(self.metric, *self._points[origin], *self._points[target])

    def duration(self, origin: int, target: int, *, vehicle_type: int | None = None) -> float:
        """The travel time from one place to another at speed 1."""
        if (matrix := self._roads[vehicle_type][1]) is not None:
            return float(matrix[origin, target])
        return self.distance(origin, target, vehicle_type=vehicle_type)

    def distance_matrix(self, *, vehicle_type: int | None = None) -> Floats:
        """All distances, read-only. Coordinates are measured anew on each call, which takes quadratic memory."""
        if (matrix := self._roads[vehicle_type][0]) is not None:
            return matrix
        assert self.coordinates is not None
        return fields.locked(measure_many(self.metric, self.coordinates[:, None], self.coordinates[None]))

    def duration_matrix(self, *, vehicle_type: int | None = None) -> Floats:
        """All travel times at speed 1, read-only."""
        matrix = self._roads[vehicle_type][1]
        return self.distance_matrix(vehicle_type=vehicle_type) if matrix is None else matrix

    @cached_property
    def _roads(self) -> dict[int | None, tuple[Floats | None, Floats | None]]:
        """The given distances and durations of each vehicle type, and under `None` the instance's own."""
        roads: dict[int | None, Any] = {None: (self.distances, self.durations)}
        for at, kind in enumerate(self.vehicle_types):
            profile = self.profiles.get(kind.profile or "", Profile())
            distances = self.distances if profile.distances is None else profile.distances
            roads[at] = distances, self.durations if profile.durations is None else profile.durations
        return roads

    @property
    def _matrices(self) -> dict[str, Floats]:
        """Every given matrix, by what a message calls it."""
        owners: dict[str, Any] = {"": self} | {f"profile {name!r}: ": own for name, own in self.profiles.items()}
        found = {at + name: getattr(own, name) for at, own in owners.items() for name in ("distances", "durations")}
        return {name: matrix for name, matrix in found.items() if matrix is not None}

    @cached_property
    def _depot_at(self) -> dict[str, int]:
        return {depot.id: at for at, depot in enumerate(self.depots)}

    @cached_property
    def _shipped(self) -> dict[int, int]:
        """For each customer in a shipment, that shipment's position."""
        return {customer: at for at, pair in enumerate(self.pairs) for customer in pair}

    @cached_property
    def _rule_inputs(self) -> list[tuple[list[Any], list[Any]]]:
        return [rule_inputs(rule, self) for rule in self.own_rules]

    @cached_property
    def _flows(self) -> list[tuple[list[float], list[float], list[float]]]:
        """For each dimension, what each customer gets, what it hands in, and what its shipment adds to the load."""
        shipped: Any = np.zeros(self.deliveries.shape)
        for (pickup, delivery), shipment in zip(self.pairs, self.shipments, strict=True):
            shipped[pickup] = self.load_of(shipment.amount)
            shipped[delivery] = -shipped[pickup]
        return list(zip(self.deliveries.T.tolist(), self.pickups.T.tolist(), shipped.T.tolist(), strict=True))

    @cached_property
    def _demands(self) -> list[float]:
        return self.demands.tolist()

    @cached_property
    def _points(self) -> list[Any]:
        return [(place.x, place.y) for place in self.depots + self.customers]

    def __repr__(self) -> str:
        sizes = {"depot": self.depots, "customer": self.customers, "vehicle type": self.vehicle_types}
        parts = ", ".join(f"{len(group)} {noun}{'s' * (len(group) != 1)}" for noun, group in sizes.items())
        return f"Instance({self.name!r}, {self.objective}, {parts})"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(
            (self.depots, self.customers, self.vehicle_types, self.objective, fields.matrix_key(self.distances))
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Going through the constructor locks the copy's arrays again.
        return partial(Instance, **attrs.asdict(self, recurse=False)), ()


def _column(values: Any, name: str, count: int) -> tuple[Any, ...]:
    column = (None,) * count if values is None else fields.items(values, name)
    if len(column) != count:
        raise InputError(f"{name} needs an entry for each of the {count} customers (no depots), but has {len(column)}")
    return column


def _as_windows(entry: Any) -> Any:
    parts = () if entry is None else fields.items(entry, "an entry of windows")
    return [parts] if parts and not isinstance(parts[0], Iterable) else parts
