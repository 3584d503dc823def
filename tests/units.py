"""An instance in other units, or on another clock."""

import math

from attrs import evolve

from vrpfn.model import Break


def in_other_units(instance, *, cost=1.0, load=1.0, time=1.0, shift=0.0):
    def moved(window):
        return tuple(end * time + shift for end in window)

    return evolve(
        instance,
        depots=[evolve(depot, window=moved(depot.window)) for depot in instance.depots],
        customers=[
            evolve(
                c,
                demand=c.demand * load,
                service_time=c.service_time * time,
                windows=map(moved, c.windows),
                release=c.release and c.release * time + shift,
                due=c.due * time + shift,
            )
            for c in instance.customers
        ],
        vehicle_types=[
            evolve(
                kind,
                capacity=kind.capacity * load,
                fixed_cost=kind.fixed_cost * cost,
                distance_cost=kind.distance_cost * cost,
                max_duration=kind.max_duration * time,
                shift=moved(kind.shift) if kind.shift != (0, math.inf) else None,
                breaks=[Break(moved(rest.window), rest.duration * time) for rest in kind.breaks],
                service_rates={skill: rate and rate * load / time for skill, rate in kind.service_rates.items()},
            )
            for kind in instance.vehicle_types
        ],
        durations=instance.duration_matrix() * time,
    )
