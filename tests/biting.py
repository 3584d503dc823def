"""For each rule of the registry, an instance of four customers in which that rule changes the optimum."""

import math
from functools import cache, cached_property

import numpy as np
from attrs import evolve, frozen

from vrpfn import Break, Customer, Depot, Instance, Profile, Shipment, Solution, VehicleType, evaluate
from vrpfn.generate._own import FUEL, ride
from vrpfn.testing import enumerated_optimum

POINTS = {"a": (10, 0), "b": (12, 7), "c": (3, 11), "d": (-4, 6)}
PLAIN = Instance(
    [Depot("yard", 0, 0)],
    [Customer(name, x, y, demand=3, service_time=1) for name, (x, y) in POINTS.items()],
    [VehicleType("van", fixed_cost=5)],
)
ROADS = PLAIN.distance_matrix()


def van(**fields):
    return lambda i: evolve(i, vehicle_types=[evolve(kind, **fields) for kind in i.vehicle_types])


def customers(**fields):
    return lambda i: evolve(i, customers=[evolve(c, **fields.get(c.id, {})) for c in i.customers])


def whole(**fields):
    return lambda i: evolve(i, **fields)


def second_type(**fields):
    return lambda i: evolve(i, vehicle_types=[*i.vehicle_types, evolve(i.vehicle_types[0], id="other", **fields)])


def both(*changes):
    def change(instance):
        for each in changes:
            instance = each(instance)
        return instance

    return change


def closed(*arcs):
    matrix = ROADS.copy()
    for a, b in arcs:
        matrix[a, b] = matrix[b, a] = math.inf
    return matrix


TWO_DEPOTS = whole(depots=[Depot("yard", 0, 0), Depot("quay", 8, 8)])
EARLY = customers(a={"windows": [(0, 12)]}, c={"windows": [(0, 13)]})
LATE = customers(a={"windows": [(0, 12)]}, b={"windows": [(60, 90)]})
# What the rule needs in order to bite, and then the rule itself.
CHANGES = {
    "mixed_fleet": (both(), second_type(distance_cost=0.5, speed=2)),
    "limited_fleet": (second_type(distance_cost=0.5, fixed_cost=0, capacity=3, speed=3), van(count=1)),
    "several_depots": (both(), TWO_DEPOTS),
    "home_depots": (TWO_DEPOTS, van(depot="yard")),
    "open_routes": (both(), van(returns=False)),
    "end_depots": (both(TWO_DEPOTS, van(depot="yard")), van(end_depot="quay")),
    "regions": (both(), customers(a={"region": "east"}, b={"region": "west"})),
    "skills": (both(), both(second_type(fixed_cost=9, service_rates={"fit": 1}), customers(b={"service_type": "fit"}))),
    "skill_sets": (both(), both(second_type(fixed_cost=9, skills=["x", "y"]), customers(b={"skills": ["x", "y"]}))),
    "missing_arcs": (both(), whole(distances=closed((1, 2)))),
    "profiles": (
        both(),
        both(whole(profiles={"p": Profile(distances=ROADS * np.arange(1, 6)[:, None])}), van(profile="p")),
    ),
    "max_distance": (both(), van(max_distance=33)),
    "max_stops": (both(), van(max_stops=2)),
    "capacity": (both(), van(capacity=6)),
    "dimensions": (
        both(),
        both(
            whole(dimensions=["kg", "pallets"]),
            van(capacity={"kg": 20, "pallets": 2}),
            customers(**{name: {"demand": {"kg": 3, "pallets": 2}} for name in "ab"}),
        ),
    ),
    "pickups": (van(capacity=12), customers(a={"pickup": 8}, b={"pickup": 8})),
    "shipments": (both(), whole(shipments=[Shipment("b", "a"), Shipment("c", "d")])),
    "reloads": (van(capacity=6), van(max_trips=2, reload_time=1)),
    "makespan": (van(count=2), whole(objective="makespan")),
    "windows": (both(), EARLY),
    "several_windows": (EARLY, customers(c={"windows": [(0, 13), (25, 40)]})),
    "max_duration": (both(), van(max_duration=35)),
    "depot_windows": (both(), whole(depots=[Depot("yard", 0, 0, window=(2, 37))])),
    "shifts": (both(), van(shift=(2, 37))),
    "releases": (LATE, customers(d={"release": 30})),
    "paid_time": (LATE, van(time_cost=2, overtime_after=30, overtime_cost=1)),
    "soft_deadlines": (both(), customers(b={"due": 5, "late_cost": 3}, c={"due": 5, "late_cost": 3})),
    "breaks": (van(max_duration=47), van(breaks=[Break((20, 21), 8)], shift=(0, 50))),
    "split_service": (van(capacity=4, fixed_cost=50), whole(split_service=True)),
    "prizes": (both(), customers(a={"prize": 100}, b={"prize": 1})),
    "groups": (both(), customers(b={"group": "g"}, d={"group": "g"})),
    "own_rules": (both(), lambda i: evolve(i, own_rules=[FUEL, ride([20.0] * len(i.vehicle_types))])),
}


@frozen(slots=False)
class Case:
    instance: Instance
    without: Instance  # the same, but for the rule

    @cached_property
    def best(self):
        """The optimum among the plans that share no customer."""
        return enumerated_optimum(self.instance)

    @cached_property
    def optimum(self):
        return evaluate(self.instance, self.best).objective

    @cached_property
    def naive(self):
        """What a part that ignored the rule would think best."""
        return enumerated_optimum(self.without) or Solution()

    @cached_property
    def tour(self):
        return tuple(dict.fromkeys([*self.best.giant_tour, *range(len(self.instance.customers))]))


@cache
def case(rule, objective):
    """Under makespan there are two vehicles of a type, as methods for it need counts; `None` if the rule forbids it."""
    if (rule, objective) in [("prizes", "makespan"), ("makespan", "cost")]:
        return None
    needs, change = CHANGES[rule]
    timed = objective == "makespan" and rule != "makespan"
    fleet = van(count=4 if rule == "split_service" else 2)
    without = needs(both(fleet, whole(objective=objective))(PLAIN) if timed else PLAIN)
    return Case(change(without), without)
