"""The routing solver of OR-Tools, the peer for makespan: a global span cost under guided local search.

Its usual first plan, PATH_CHEAPEST_ARC, ignores the span, which short runs do not recover from. It starts instead from
LOCAL_CHEAPEST_COST_INSERTION, or, where that would take over half the time, from an even plan made off the clock.

Nothing here may import highspy, which cannot share a process with OR-Tools.
"""

import time

import numpy as np
from _worker import Answer

from vrpfn import Instance, Route, Solution

INSERTION_SECONDS = 1e-7  # times the cube of the number of customers: about 3 s at 318
SPAN_WEIGHT = 100  # of the longest route, against 1 for the sum of all routes, which guided local search works on


def supports(instance: Instance) -> bool:
    """The min-max multiple travelling salesman problem: one depot and a number of like vehicles."""
    return instance.rules == {"makespan", "limited_fleet"}


def solve(instance: Instance, *, seconds: float, seed: int, jobs: int = 1) -> Answer:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    kind, customers = instance.vehicle_types[0], instance.customers
    # The search draws no random numbers, so the seed shuffles the customers.
    places = np.append(0, 1 + np.random.default_rng(seed).permutation(len(customers)))
    visits = np.array([0, *(kind.time_at(customer, customer.demand) for customer in customers)])
    times = (instance.duration_matrix() / kind.speed + visits[:, None])[np.ix_(places, places)]
    np.fill_diagonal(times, 0)
    times = np.round(times * (1e6 / (times.max() or 1))).astype(np.int64)

    manager = pywrapcp.RoutingIndexManager(len(places), kind.count, 0)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(times.tolist())  # a matrix, so that the search never calls back into Python
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, int(times.max()) * len(places), True, "time")
    model.GetDimensionOrDie("time").SetGlobalSpanCostCoefficient(SPAN_WEIGHT)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_COST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    model.CloseModelWithParameters(parameters)

    start = None
    if INSERTION_SECONDS * len(customers) ** 3 > seconds / 2:
        even = [[manager.NodeToIndex(node) for node in route] for route in _even_routes(times, kind.count)]
        start = model.ReadAssignmentFromRoutes(even, True)

    began = time.perf_counter()
    found = model.SolveFromAssignmentWithParameters(start, parameters)
    spent, moves = time.perf_counter() - began, model.solver().AcceptedNeighbors()
    if found is None:
        return Answer(None, moves, spent, "found no plan in the time")
    routes = []
    for vehicle in range(kind.count):
        stops, index = [], model.Start(vehicle)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            stops.append(places[manager.IndexToNode(index)] - 1)
        routes.append(Route(stops))
    return Answer(Solution(routes), moves, spent)


def _even_routes(times: np.ndarray, vehicles: int) -> list[list[int]]:
    """A nearest-neighbour tour from the depot, cut into parts of about equal length."""
    tour, left = [0], np.arange(1, len(times))
    while len(left):
        tour.append(left[times[tour[-1], left].argmin()])
        left = left[left != tour[-1]]
    along = times[tour[:-1], tour[1:]].cumsum()
    cuts = along.searchsorted(along[-1] * np.arange(1, vehicles) / vehicles)
    return [part.tolist() for part in np.split(np.array(tour[1:]), cuts)]
