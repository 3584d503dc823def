"""The rules on what routes carry: capacity in every dimension, shipments and trips."""

from typing import Any

from vrpfn.jax._arrays import excess
from vrpfn.jax._runtime import Array, jnp, lax
from vrpfn.jax._stops import Stops, after_first
from vrpfn.jax._tables import Loads, Tables


def load_faults(tables: Tables, stops: Stops, amounts: Array, load: Array) -> Array:
    """By how much each route breaks them. `load` adds up its `amounts`."""
    if tables.loads is None and stops.trips is None and stops.amounts is None:
        return excess(load, stops.kinds.capacity)
    nothing = jnp.zeros((len(tables.demands), 1))
    loads = tables.loads or Loads(tables.fleet.capacity[:, None], nothing, nothing, nothing)
    faults = excess(_peaks(tables, loads, stops, amounts), loads.capacities[stops.vehicle_types]).sum(1)
    if tables.shipments is not None:
        faults += _shipment_faults(tables.shipments, stops)
    if stops.trips is not None:
        reloads, most = stops.used & ~stops.visits, stops.kinds.max_trips
        allowed = tables.reload_depots[stops.vehicle_types[:, None], stops.depots[:, None], stops.places]
        faults += excess(stops.trips[:, -1] + 1, most) + reloads[:, 0] + (most > 1) * (reloads & ~allowed).sum(1)
    return faults


def _peaks(tables: Tables, loads: Loads, stops: Stops, amounts: Array) -> Array:
    """The most that each route ever has aboard, in each dimension. A visit takes one share of all its loads."""
    whole = tables.demands[stops.places]
    shares = jnp.where(whole > 0, amounts / jnp.where(whole > 0, whole, 1.0), 1.0)[..., None]
    drops = (shares * loads.deliveries[stops.places]).at[..., 0].set(amounts)
    gains = shares * loads.pickups[stops.places] + loads.shipped[stops.places]

    def visit(carry: tuple[Array, Array, Array], stop: Any) -> tuple[Any, None]:
        # A delivery was aboard at every earlier moment of its trip, so it raises the trip's peak so far.
        (earlier, peak, gained), (drop, gain, reloads) = carry, stop
        trip = jnp.maximum(peak + drop, gained + gain), gained + gain
        earlier = jnp.where(reloads, jnp.maximum(earlier, peak), earlier)
        return (earlier, *(jnp.where(reloads, 0.0, value) for value in trip)), None

    columns = (array.swapaxes(0, 1) for array in (drops, gains, (stops.used & ~stops.visits)[..., None]))
    (earlier, peak, _), _ = lax.scan(visit, (jnp.zeros_like(drops[:, 0]),) * 3, tuple(columns))
    return jnp.maximum(earlier, peak)


def _shipment_faults(shipments: Array, stops: Stops) -> Array:
    """The deliveries that no pickup of their trip has come just before, and the pickups that stay aboard."""
    numbers = shipments[stops.places]
    trips = jnp.zeros_like(numbers) if stops.trips is None else stops.trips
    trips, _, numbers = lax.sort((trips, jnp.abs(numbers), numbers), num_keys=2, is_stable=True)
    previous, blank = after_first(jnp.zeros_like(numbers[:, 0]), numbers), jnp.zeros_like(trips[:, 0])
    in_one_trip = after_first(blank, trips) == trips
    delivered = in_one_trip & (previous > 0) & (numbers == -previous)
    picked_again = in_one_trip & (previous > 0) & (numbers == previous)
    return (numbers != 0).sum(1) - 2 * delivered.sum(1) - picked_again.sum(1)
