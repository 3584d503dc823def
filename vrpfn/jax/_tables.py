"""An instance as padded arrays, and how they are read. `_layout` makes them."""

from __future__ import annotations

from typing import Any, NamedTuple

from vrpfn.jax._arrays import entries
from vrpfn.jax._records import check_kind
from vrpfn.jax._runtime import Array, jax, jnp, lax
from vrpfn.model import InputError, UnsupportedRuleError
from vrpfn.model._registry import REGISTRY
from vrpfn.model._scope import Scope

CHOSEN_TIMES = "chosen_times"  # among the rules, where the best times of a route take a search that JAX does not make


@jax.tree_util.register_static
class RuleNames(frozenset[str]):
    """A constant of a program: code is compiled only for these rules."""


class Fleet(NamedTuple):
    """An entry a vehicle type. `capacity` is that of the first dimension, and a depot that is not fixed is -1."""

    available: Array
    capacity: Array
    fixed_cost: Array
    distance_cost: Array
    speed: Array
    home: Array
    returns: Array
    max_duration: Array
    end_depot: Array
    shift_opens: Array
    shift_closes: Array
    time_cost: Array
    overtime_after: Array
    overtime_cost: Array
    max_distance: Array
    max_stops: Array
    max_trips: Array
    reload_time: Array


class Windows(NamedTuple):
    """Rising windows along the last axis, filled out with copies of the last."""

    opens: Array
    closes: Array


class Loads(NamedTuple):
    """A column a dimension. `shipped` is what a place's shipment adds to the load."""

    capacities: Array
    deliveries: Array
    pickups: Array
    shipped: Array


class Choices(NamedTuple):
    """An entry a place. A group goes by its first member's place, and a shipment's prize lies on its pickup."""

    optional: Array
    prizes: Array
    groups: Array


class Deadlines(NamedTuple):
    due: Array
    late_cost: Array


class Breaks(NamedTuple):
    """A row a vehicle type and a column a break; the durations are filled out with -1."""

    opens: Array
    closes: Array
    durations: Array


class Profiles(NamedTuple):
    """The profiles' matrices, and the number of the one that each vehicle type drives by, or -1."""

    matrices: Array
    distances: Array
    durations: Array


class Tables(NamedTuple):
    """An instance as a pytree of padded arrays. A rule that it does not use has `None`, and compiles to no code.

    Arrays are by place, as the instance's matrices are: customer `c` is place `depots + c`, and the padding follows.
    `customers` and `depots` are the true counts. `rates` and `lacks` have a row a vehicle type.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (3, 4)], demands=[2]))
    >>> tables.distances.shape, tables.demands[:3].tolist(), tables.is_customer[:3].tolist()
    ((20, 20), [0.0, 2.0, 0.0], [False, True, False])
    """

    rules: frozenset[str]
    customers: Array
    depots: Array
    makespan: Array
    sharing: Array
    coordinates: Array  # zeros if the instance has none; no price depends on them
    distances: Array
    depot_opens: Array
    depot_closes: Array
    fleet: Fleet
    reload_depots: Array  # type x depot that it left x depot, whether it may reload there
    demands: Array
    durations: Array | None = None
    service_times: Array | None = None
    rates: Array | None = None
    lacks: Array | None = None  # how many of a place's service type and set of skills
    regions: Array | None = None
    windows: Windows | None = None
    loads: Loads | None = None
    shipments: Array | None = None  # from 1 at a pickup, its negative at the delivery, and 0 elsewhere
    releases: Array | None = None
    choices: Choices | None = None
    deadlines: Deadlines | None = None
    breaks: Breaks | None = None
    profiles: Profiles | None = None

    @property
    def is_customer(self) -> Array:
        """For each place, whether it is a customer, and not a depot or padding."""
        places = jnp.arange(self.demands.shape[-1]) - jnp.asarray(self.depots)[..., None]
        return (places >= 0) & (places < jnp.asarray(self.customers)[..., None])

    @property
    def most_customers(self) -> int:
        """The number of customers that the tables are padded to."""
        return self.demands.shape[-1] - self.depot_opens.shape[-1]

    @property
    def nowhere(self) -> int:
        """The last place, which is always padding, and at no distance from any other."""
        return self.demands.shape[-1] - 1

    def __repr__(self) -> str:
        return f"Tables(distances of the shape {getattr(self.distances, 'shape', self.distances)})"


def ignoring(tables: Tables, *rules: str) -> Tables:
    """The tables for a program that never asks about these rules, and so serves more instances."""
    return tables._replace(rules=RuleNames(tables.rules.difference(rules)))


def check_scope(scope: Scope, tables: Tables) -> None:
    check_kind(tables, Tables)
    if tables.customers.ndim:
        raise InputError("these are the tables of several instances: map over them with jax.vmap")
    if refused := [entry.words for name, entry in REGISTRY.items() if name in tables.rules - scope.honours]:
        raise UnsupportedRuleError(f"{scope.part} cannot honour {', '.join(refused)}")


def check_fits(record: Any, kind: type, **shapes: tuple[int, ...]) -> None:
    """Refuse arrays that padding cannot bring to these shapes."""
    check_kind(record, kind)
    for name, shape in shapes.items():
        found = getattr(record, name).shape
        if len(found) != len(shape) or any(size > most for size, most in zip(found, shape, strict=True)):
            raise InputError(f"{kind.__name__}.{name} has the shape {found}, but the tables have room for {shape}")


def places_of(tables: Tables, customers: Array) -> Array:
    """The places of customers, and nowhere for -1. They are unsigned, which XLA gathers by much faster."""
    depots = tables.depots.astype(jnp.uint32)
    return jnp.minimum(customers.astype(jnp.uint32), tables.nowhere - depots) + depots


def by_place(tables: Tables, array: Array) -> Array:
    """An array with a column a customer, as one with a column a place."""
    blank = jnp.zeros((*array.shape[:-1], len(tables.demands)), array.dtype)
    return lax.dynamic_update_slice_in_dim(blank, array[..., : tables.most_customers], tables.depots, -1)


def by_customer(tables: Tables, array: Array) -> Array:
    """An array with a column a place, as one with a column a customer."""
    return lax.dynamic_slice_in_dim(array, tables.depots, tables.most_customers, -1)


def time_at(tables: Tables, vehicle_types: Array, places: Array, amounts: Array) -> Any:
    """How long visits last that deliver these amounts."""
    time = 0.0 if tables.service_times is None else entries(tables.service_times, places)
    return time if tables.rates is None else time + amounts / entries(tables.rates, vehicle_types, places)
