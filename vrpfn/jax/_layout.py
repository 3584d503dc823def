"""Makes the tables of an instance, padded to one of a few sizes."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vrpfn.jax._arrays import NONE, bucket, padded
from vrpfn.jax._runtime import jax, on_device
from vrpfn.jax._tables import (
    CHOSEN_TIMES,
    Breaks,
    Choices,
    Deadlines,
    Fleet,
    Loads,
    Profiles,
    RuleNames,
    Tables,
    Windows,
)
from vrpfn.model import InputError, Instance
from vrpfn.model import _fields as fields
from vrpfn.model._records import useful_windows
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope

_LOADS = {"dimensions", "pickups", "shipments", "reloads", "releases"}
_TIMES = {"shifts", "paid_time", "soft_deadlines", "breaks"}
_VEHICLES = {"end_depots", "skill_sets", "profiles", "max_distance", "max_stops"}
TABLE_SCOPE = Scope("vrpfn.jax", CLASSIC | _LOADS | _TIMES | _VEHICLES | {"prizes", "groups"})

# These change only the numbers in the tables, so instances with and without them share a program.
_IN_THE_NUMBERS = {"makespan", "mixed_fleet", "limited_fleet", "capacity", "home_depots", "open_routes"}


class _Sizes(NamedTuple):
    """The padded lengths of the tables' axes."""

    customers: int
    depots: int
    types: int
    windows: int
    dimensions: int
    breaks: int
    matrices: int

    @property
    def places(self) -> int:
        return self.depots + self.customers


def tables_of(instance: Instance) -> Tables:
    """An instance as arrays, in JAX's present precision and on its default device. Own rules are refused.

    >>> tables_of(Instance.from_arrays([(0, 0), (3, 4)])).distances[0, 1].item()
    5.0
    """
    TABLE_SCOPE.check(instance)
    return jax.device_put(_tables(instance, _sizes(instance), _features(instance)))


def stack_tables(instances: Iterable[Instance]) -> Tables:
    """The tables of several instances along a first axis, for `jax.vmap`. Each gets the largest size and all rules.

    >>> stack_tables(Instance.from_arrays([(0, 0)] * places) for places in (3, 30)).customers.tolist()
    [2, 29]
    """
    instances = fields.records(Instance)(instances, "instances")
    if not instances:
        raise InputError("there are no instances to stack")
    for instance in instances:
        TABLE_SCOPE.check(instance)
    sizes = _Sizes(*map(max, zip(*map(_sizes, instances), strict=True)))
    features = frozenset().union(*map(_features, instances))
    tables = [_tables(instance, sizes, features) for instance in instances]
    return jax.device_put(jax.tree.map(lambda *arrays: np.stack(arrays), *tables))


@lru_cache(maxsize=4)
def kept_tables(instance: Instance, *, matrix: bool = True) -> Tables:
    """The float64 tables of the last few instances. Without `matrix`, `distances` has no rows."""
    TABLE_SCOPE.check(instance)
    return on_device(_tables(instance, _sizes(instance), _features(instance), matrix=matrix))


def region_names(instance: Instance) -> tuple[str, ...]:
    """The regions in the order that numbers them."""
    return tuple(sorted({customer.region for customer in instance.customers if customer.region is not None}))


def chooses_times(instance: Instance) -> bool:
    """Whether the best times of a route take a search: for breaks, or for wages against windows or late costs."""
    rules = instance.rules
    wages = "paid_time" in rules and instance.objective == "cost"
    return "breaks" in rules or (wages and not rules.isdisjoint({"several_windows", "soft_deadlines"}))


def _sizes(instance: Instance) -> _Sizes:
    windows = max((len(useful_windows(c)) for c in instance.customers if len(c.windows) > 1), default=1)
    return _Sizes(
        customers=bucket(len(instance.customers), coarse=32),
        depots=bucket(len(instance.depots) + 1, least=4),  # the spare one makes sure of a place that is nowhere
        types=bucket(len(instance.vehicle_types), least=8),
        windows=1 if windows == 1 else bucket(windows, least=4),
        dimensions=bucket(len(instance.dimensions), least=1),
        breaks=bucket(max(len(kind.breaks) for kind in instance.vehicle_types), least=2),
        matrices=max(len(_profile_matrices(instance)), 1),
    )


def _features(instance: Instance) -> frozenset[str]:
    """The rules that need code or arrays of their own, and what else does."""
    found = {
        # `rules` overlooks the diagonal, which a route reaches by naming a customer twice in a row.
        "missing_arcs": any(np.isinf(matrix.diagonal()).any() for matrix in instance._matrices.values()),
        "durations": instance.durations is not None,
        "service_times": any(customer.service_time for customer in instance.customers),
        CHOSEN_TIMES: chooses_times(instance),
    }
    return (instance.rules - _IN_THE_NUMBERS).union(name for name, used in found.items() if used)


def _tables(instance: Instance, sizes: _Sizes, features: frozenset[str], *, matrix: bool = True) -> Tables:
    customers, square = instance.customers, (sizes.places, sizes.places)

    def column(values: Iterable[Any], fill: Any = 0.0) -> Any:
        return _by_place(instance, sizes, list(values), fill)

    def field(name: str) -> Any:
        return column(getattr(customer, name) for customer in customers)

    regions: dict[str | None, int] = {name: number for number, name in enumerate(region_names(instance))}
    optional: dict[str, tuple[set[str], Callable[[], Any]]] = {
        "durations": ({"durations"}, lambda: padded(instance.duration_matrix(), square)),
        "service_times": ({"service_times"}, lambda: field("service_time")),
        "rates": ({"skills"}, lambda: _by_type_and_place(instance, sizes, _rate, math.inf)),
        "lacks": ({"skills", "skill_sets"}, lambda: _by_type_and_place(instance, sizes, _lacks, 0)),
        "regions": ({"regions"}, lambda: column((regions.get(c.region, NONE) for c in customers), NONE)),
        "windows": ({"windows"}, lambda: _windows(instance, sizes)),
        "loads": ({"dimensions", "pickups", "shipments"}, lambda: _loads(instance, sizes)),
        "shipments": ({"shipments"}, lambda: column(_shipment_numbers(instance), 0)),
        "releases": ({"releases"}, lambda: field("release")),
        "choices": ({"prizes", "groups"}, lambda: _choices(instance, sizes)),
        "deadlines": ({"soft_deadlines"}, lambda: Deadlines(field("due"), field("late_cost"))),
        "breaks": ({"breaks"}, lambda: _breaks(instance, sizes)),
        "profiles": ({"profiles"}, lambda: _profiles(instance, sizes)),
    }
    points = np.zeros((0, 2)) if instance.coordinates is None else instance.coordinates
    arrays: dict[str, Any] = {
        "customers": np.array(len(customers)),
        "depots": np.array(len(instance.depots)),
        "makespan": np.array(instance.objective == "makespan"),
        "sharing": np.array(instance.split_service),
        "coordinates": padded(points, (sizes.places, 2)),
        "distances": padded(instance.distance_matrix(), square) if matrix else np.zeros((0, sizes.places)),
        "depot_opens": padded([depot.window[0] for depot in instance.depots], (sizes.depots,)),
        "depot_closes": padded([depot.window[1] for depot in instance.depots], (sizes.depots,)),
        "fleet": _fleet(instance, sizes),
        "reload_depots": _reload_depots(instance, sizes),
        "demands": column(instance.demands),
    }
    arrays |= {name: make() for name, (causes, make) in optional.items() if causes & features}
    return Tables(rules=RuleNames(features), **arrays)


def _by_place(instance: Instance, sizes: _Sizes, values: Any, fill: Any, *more: int) -> Any:
    """An array with a row a customer, as one with a row a place. `more` are the padded lengths of its other axes."""
    table = padded(values, (sizes.places, *more), fill, type(fill))
    return np.roll(table, len(instance.depots), axis=0)


def _by_type_and_place(instance: Instance, sizes: _Sizes, entry: Callable[..., Any], fill: Any) -> Any:
    kinds = instance.vehicle_types
    rows = np.reshape([[entry(kind, c) for kind in kinds] for c in instance.customers], (-1, len(kinds)))
    return _by_place(instance, sizes, rows, fill, sizes.types).T.copy()


def _rate(kind: Any, customer: Any) -> float:
    return float(kind.service_rates.get(customer.service_type) or math.inf)


def _lacks(kind: Any, customer: Any) -> int:
    service = customer.service_type is not None and not kind._has_skill(customer.service_type)
    return service + (not all(map(kind._has_skill, customer.skills)))


def _fleet(instance: Instance, sizes: _Sizes) -> Fleet:
    kinds, shape = instance.vehicle_types, (sizes.types,)
    derived: dict[str, Any] = {
        "capacity": instance.capacities[:, 0],
        "shift_opens": [kind.shift[0] for kind in kinds],
        "shift_closes": [kind.shift[1] for kind in kinds],
        "max_stops": [math.inf if kind.max_stops is None else kind.max_stops for kind in kinds],
    }
    columns: dict[str, Any] = {name: padded(values, shape, 1.0, float) for name, values in derived.items()}
    columns["available"] = padded([math.inf if kind.count is None else kind.count for kind in kinds], shape, 0, float)
    columns["returns"] = padded([kind.returns for kind in kinds], shape, False)
    columns["home"] = padded([instance._depot_at.get(kind.depot or "", NONE) for kind in kinds], shape, NONE)
    columns["end_depot"] = padded([instance._depot_at.get(kind.end_depot or "", NONE) for kind in kinds], shape, NONE)
    for name in set(Fleet._fields) - set(columns):
        columns[name] = padded([getattr(kind, name) for kind in kinds], shape, 1.0, float)
    return Fleet(**columns)


def _reload_depots(instance: Instance, sizes: _Sizes) -> Any:
    allowed = np.zeros((sizes.types, sizes.depots, sizes.depots), dtype=bool)
    for kind, depot in np.ndindex(len(instance.vehicle_types), len(instance.depots)):
        allowed[kind, depot, list(instance.reload_depots_of(kind, depot))] = True
    return allowed


def _windows(instance: Instance, sizes: _Sizes) -> Windows:
    always = ((-math.inf, math.inf),)
    spans = [(depot.window,) for depot in instance.depots] + [
        useful_windows(customer) if customer.windows else always for customer in instance.customers
    ]
    spans += [always] * (sizes.places - len(spans))
    table: Any = np.array([own + own[-1:] * (sizes.windows - len(own)) for own in spans])
    return Windows(table[..., 0].copy(), table[..., 1].copy())


def _loads(instance: Instance, sizes: _Sizes) -> Loads:
    capacities: Any = padded(instance.capacities, (sizes.types, sizes.dimensions), math.inf)
    flows = np.reshape(instance._flows, (len(instance._flows), 3, -1)).transpose(1, 2, 0)
    return Loads(capacities, *(_by_place(instance, sizes, flow, 0.0, sizes.dimensions) for flow in flows))


def _shipment_numbers(instance: Instance) -> Any:
    numbers = np.zeros(len(instance.customers), int)
    for number, pair in enumerate(instance.pairs, 1):
        numbers[list(pair)] = number, -number
    return numbers


def _choices(instance: Instance, sizes: _Sizes) -> Choices:
    prizes = [customer.prize or 0.0 for customer in instance.customers]
    for (pickup, _), shipment in zip(instance.pairs, instance.shipments, strict=True):
        prizes[pickup] = shipment.prize or 0.0
    firsts: dict[str | None, int] = {None: NONE}
    groups = [firsts.setdefault(c.group, place) for place, c in enumerate(instance.customers, len(instance.depots))]
    columns = (instance.optional, False), (prizes, 0.0), (groups, NONE)
    return Choices(*(_by_place(instance, sizes, values, fill) for values, fill in columns))


def _breaks(instance: Instance, sizes: _Sizes) -> Breaks:
    table: Any = np.full((3, sizes.types, sizes.breaks), float(NONE))
    for at, kind in enumerate(instance.vehicle_types):
        for number, rest in enumerate(kind.breaks):
            table[:, at, number] = *rest.window, rest.duration
    return Breaks(*table)


def _profile_matrices(instance: Instance) -> dict[tuple[str | None, str], Any]:
    """The matrices that some vehicle type drives by, under their profile and field."""
    used = {kind.profile: instance.profiles[kind.profile] for kind in instance.vehicle_types if kind.profile}
    matrices = {(name, part): getattr(own, part) for name, own in used.items() for part in ("distances", "durations")}
    return {key: matrix for key, matrix in matrices.items() if matrix is not None}


def _profiles(instance: Instance, sizes: _Sizes) -> Profiles:
    matrices = _profile_matrices(instance)
    numbers = {key: number for number, key in enumerate(matrices)}
    distances = [numbers.get((kind.profile, "distances"), NONE) for kind in instance.vehicle_types]
    durations = [
        numbers.get((kind.profile, "durations"), own if instance.durations is None else NONE)
        for kind, own in zip(instance.vehicle_types, distances, strict=True)
    ]
    stack: Any = padded(list(matrices.values()) or np.zeros((0, 0, 0)), (sizes.matrices, sizes.places, sizes.places))
    return Profiles._make([stack, *(padded(column, (sizes.types,), NONE) for column in (distances, durations))])
