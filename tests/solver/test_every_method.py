import pytest

from vrpfn import Instance, Key, VehicleType, evaluate, generate, solve
from vrpfn.solver._choose import NAMES

FAR = 1e9
CORNERS = {
    "no customers": ([(0, 0)], []),
    "one customer": ([(0, 0), (3, 4)], [2]),
    "identical coordinates": ([(1, 1)] * 5, [2, 3, 4, 5]),
    "zero demands": ([(0, 0), (0, 3), (4, 3), (4, 0)], [0, 0, 0]),
    "coordinates near 1e9": ([(FAR, -FAR), (FAR, 3 - FAR), (FAR + 4, 3 - FAR), (-FAR, FAR)], [4, 5, 6]),
}


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("method", NAMES)
def test_corner_cases_get_a_feasible_plan(method, corner):
    points, demands = CORNERS[corner]
    timed = method in ("minmax-ants", "stepwise-mip")
    fleet = {"count": 2, "returns": False} if timed else {"count": 3 if method == "acs" else None, "capacity": 10}
    objective = "makespan" if timed else "cost"
    instance = Instance.from_arrays(
        points, demands=demands, vehicle_types=[VehicleType("v", **fleet)], objective=objective
    )
    result = solve(instance, method=method, iterations=3)
    assert evaluate(instance, result.solution).feasible
    assert result.lower_bound <= result.objective
    assert result.method == method


def test_a_budget_replaces_the_stop_rule_of_a_built_in_search():
    from vrpfn import accept, moves, search

    instance = generate.mixed(Key(1), 12)
    step = search.chain(moves.remove_strings(), moves.reinsert())
    pipeline = search.iterate(step, accept=accept.anneal(), stop=search.iterations(10))
    first, again = (solve(instance, method=pipeline, iterations=137, seed=3) for _ in range(2))
    assert (first.iterations, first.solution) == (137, again.solution)
    assert solve(instance, method=pipeline).iterations == 10
