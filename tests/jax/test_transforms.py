"""Every traceable function works under `jit`, `vmap` and `lax.scan` at once, and has the right gradients."""

import os
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import vrpfn.jax as vj
from vrpfn import InputError, Instance, Key, Route, Rule, Solution, UnsupportedRuleError, ants, evaluate
from vrpfn.evaluation.batch import price_routes
from vrpfn.generate import mixed, planted
from vrpfn.io import case
from vrpfn.jax._batch import records_of

LINE = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])


def part(tree, *at):
    return jax.tree.map(lambda array: np.asarray(array)[at], tree)


def test_a_colony_system_runs_in_one_scan_on_instances_of_other_sizes_and_rules():
    instances = [
        mixed(Key(1), 9, rules=["capacity", "mixed_fleet"]),
        mixed(Key(2), 14, rules=["capacity", "several_depots", "open_routes", "windows"]),
    ]

    def run(key, tables):
        def generation(pheromone, key):
            colony = vj.build_colony(key, tables, pheromone, ants=4, q0=0.5)
            routes = colony.routes(colony.best_ant)
            later = vj.global_update(tables, routes, vj.local_update(tables, routes, colony.pheromone))
            begun = vj.RouteBatch(
                routes.customers[:1, :1], vehicle_types=routes.vehicle_types[0], depots=routes.depots[0]
            )
            choices = vj.transition_table(tables, later), vj.feasibility_mask(tables, begun)
            return later, (
                colony,
                routes,
                vj.price_solutions(tables, routes),
                vj.price_routes(tables, routes),
                later,
                choices,
            )

        return jax.lax.scan(generation, vj.initial_pheromone(tables, cost=500), jax.random.split(key, 3))[1]

    results = jax.jit(jax.vmap(run))(jax.random.split(jax.random.key(1)), vj.stack_tables(instances))
    assert results[0].costs.dtype == np.float32
    for at, instance in enumerate(instances):
        colony, routes, totals, prices, later, (table, mask) = part(results, at, -1)
        reports = [evaluate(instance, colony.solution(ant)) for ant in range(4)]
        assert all(report.feasible for report in reports)
        assert colony.costs == pytest.approx([report.cost for report in reports], rel=1e-5)
        best, report = colony.best, reports[colony.best_ant]
        assert Solution(records_of(routes)) == best
        assert (totals.objective, totals.violation) == pytest.approx((min(colony.costs), 0), rel=1e-5)
        assert prices.finish[: len(best.routes)] == pytest.approx([route.finish for route in report.routes], rel=1e-5)

        depots, size = len(instance.depots), len(instance.customers)
        first = depots + best.routes[0].customers[0]
        worn = 0.9 * colony.pheromone.arcs[best.routes[0].depot, first] + 0.1 / (500 * size)
        assert later.arcs[best.routes[0].depot, first] == pytest.approx(0.9 * worn + 0.1 / report.cost, rel=1e-5)
        weights = later.arcs[0, depots : depots + size] / instance.distance_matrix()[0, depots:] ** 4
        assert table[0, :size] == pytest.approx(weights / weights.sum(), rel=1e-3)
        route = best.routes[0]
        for customer in range(size):
            longer = Route([first - depots, customer], vehicle_type=route.vehicle_type, depot=route.depot)
            broken = {fault.rule for fault in evaluate(instance, Solution([longer])).violations}
            assert mask[0, customer] == (broken <= {Rule.UNSERVED})


def test_vehicles_as_ants_run_in_one_scan_for_several_keys():
    instance = case("e031-regions-2222")
    fleet, tables = ants.assign_at_random(Key(1), instance), vj.tables_of(instance)
    idle, regions = vj.RouteBatch.of(fleet.routes), np.array([int(name) - 1 for name in fleet.regions])

    def iteration(trails, key):
        routes = vj.build_routes(key, tables, idle, regions, trails=trails)
        later = vj.limit_trails(vj.deposit(tables, routes, regions, vj.evaporate(trails), amount=2), most=2.1)
        return later, (
            routes,
            later,
            vj.global_table(tables, idle, regions, later),
            vj.myopic_table(tables, idle, regions),
        )

    def run(key):
        return jax.lax.scan(iteration, ants.blank_trails(instance), jax.random.split(key))[1]

    results = jax.jit(jax.vmap(run))(jax.random.split(jax.random.key(1)))
    routes, trails, learnt, myopic = part(results, 1, 1)
    built = ants.Deployment(list(records_of(routes)), fleet.regions)
    assert evaluate(instance, built.solution).feasible
    assert routes != part(results, 0, 1)[0]
    for vehicle, route in enumerate(built.routes):
        assert np.flatnonzero(trails.nodes[vehicle] >= 2).tolist() == sorted(route.customers)
    assert trails.nodes.max() == pytest.approx(2.1)
    finishes = np.full((8, 30), np.inf)
    for vehicle, customer in np.argwhere(myopic > 0):
        alone = Route([customer], vehicle_type=fleet.routes[vehicle].vehicle_type)
        finishes[vehicle, customer] = evaluate(instance, Solution([alone])).makespan
    assert myopic[:, :30] == pytest.approx(1 / finishes / (1 / finishes).sum(), rel=1e-4)
    weights = np.isfinite(finishes) * (trails.nodes + trails.edges[idle.vehicle_types, 0, 1:] + 1 / finishes)
    assert learnt[:, :30] == pytest.approx(weights / weights.sum(), rel=1e-4)


def assert_slopes_match_differences(figures, point):
    """Along a random direction for each input, and for each figure."""
    rng = Key(1).numpy()
    with jax.enable_x64(True):
        point = jax.tree.map(lambda value: np.asarray(value, float), point)

        @jax.jit
        def with_slopes(point, weights):
            values, backwards = jax.vjp(lambda point: jnp.stack(figures(**point)), point)
            return values, backwards(weights)[0]

        count = len(jax.eval_shape(lambda point: figures(**point), point))
        slopes = [with_slopes(point, row)[1] for row in np.eye(count)]
        for name, value in point.items():
            direction = rng.uniform(0.5, 1, value.shape) * np.where(np.isfinite(value), value, 0)
            ahead, behind = (
                with_slopes(point | {name: value + h * direction}, np.ones(count))[0] for h in (1e-7, -1e-7)
            )
            expected = [(np.asarray(slope[name]) * direction).sum() for slope in slopes]
            assert np.asarray(ahead - behind) / 2e-7 == pytest.approx(expected, rel=1e-4, abs=1e-5), name
            assert np.any(expected), name


def test_the_gradients_of_prices_match_finite_differences():
    rules = ["capacity", "several_windows", "max_duration", "soft_deadlines", "missing_arcs"]
    instance, plan = planted(Key(2), 10, rules=rules)
    batch = vj.RouteBatch.of(Route(route.customers, vehicle_type=route.vehicle_type) for route in plan.routes)

    def figures(distances):
        # A little slower than planned, so that no start lies just on the end of a window.
        tables = vj.tables_of(instance)._replace(distances=distances, durations=1.01 * distances)
        prices = vj.price_solutions(tables, batch)
        return prices.cost, prices.total_time, prices.violation

    assert_slopes_match_differences(figures, {"distances": np.pad(instance.distance_matrix(), (0, 9))})


def test_the_gradients_of_ants_match_finite_differences():
    instance, rng = mixed(Key(3), 6, rules=["capacity", "mixed_fleet"]), Key(4).numpy()
    types, plan = len(instance.vehicle_types), vj.RouteBatch([[0, 1, 2], [3, 4, 5]])

    def figures(distances, arcs, vehicles, heat, alpha, beta):
        tables, pheromone = vj.tables_of(instance)._replace(distances=distances), vj.Pheromone(arcs, vehicles, level=1)
        colony = vj.build_colony(Key(5), tables, pheromone, ants=4, heat=heat, alpha=alpha, beta=beta, q0=0.3)
        table = vj.transition_table(tables, vj.global_update(tables, plan, pheromone), alpha=alpha, beta=beta)
        trails = vj.Trails(vehicles[:1], arcs[None], np.ones((1, 1, 1)))
        fleet = vj.global_table(tables, vj.RouteBatch([[0]]), [0], trails, alpha=alpha, beta=beta)
        return colony.log_probabilities.sum(), colony.costs.sum(), colony.pheromone.arcs.sum(), table[1, 3], fleet.max()

    point = {name: rng.uniform(0.5, 2, (7, 7)) for name in ("arcs", "heat")} | {"alpha": 1.5, "beta": 2.0}
    point |= {"distances": np.pad(instance.distance_matrix(), (0, 13)), "vehicles": rng.uniform(0.5, 2, (types, 6))}
    assert_slopes_match_differences(figures, point)


def test_the_functions_on_records_work_inside_jit():
    fresh = Instance.from_arrays([(0, 0), (0.1, 0), (1e9, 0)])

    @jax.jit
    def both(customers):
        concrete = price_routes(fresh, [Route([0, 1, 0])]).length
        assert concrete.dtype == np.float64
        return concrete, price_routes(LINE, vj.RouteBatch(customers)).length

    assert np.ravel(both(np.array([[1]]))).tolist() == pytest.approx([2e9, 20])
    assert price_routes(fresh, [Route([0])]).length.tolist() == [0.2]
    with pytest.raises(InputError, match=r"vrpfn\.jax"):
        jax.jit(lambda pheromone: ants.transition_table(LINE, pheromone))(ants.initial_pheromone(LINE))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda tables, even: vj.price_routes(LINE, vj.RouteBatch([[0]])), InputError, r"tables_of\(instance\)"),
        (lambda tables, even: vj.price_routes(vj.stack_tables([LINE]), vj.RouteBatch([[0]])), InputError, "vmap"),
        (lambda tables, even: vj.stack_tables([]), InputError, "no instances"),
        (lambda tables, even: vj.build_colony(Key(1), tables, even, ants=2, q0=2), InputError, "q0"),
        (lambda tables, even: vj.build_colony(Key(1), tables, even, ants=2, heat=np.ones(3)), InputError, "square"),
        (lambda tables, even: vj.build_colony(Key(1), tables, even, ants=2, rule=lambda *_: 1), InputError, "a logit"),
        (lambda tables, even: vj.build_colony(Key(1), tables, even, ants=2, rule=max, heat=1), InputError, "not both"),
        (
            lambda tables, even: vj.build_colony(
                Key(1), vj.tables_of(mixed(Key(1), 2, rules=["pickups"])), even, ants=2
            ),
            UnsupportedRuleError,
            "pickups",
        ),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call(vj.tables_of(LINE), ants.initial_pheromone(LINE))


def test_prices_need_no_cpu_among_the_platforms_of_jax():
    code = (
        "import jax; from vrpfn import Instance, Route; from vrpfn.evaluation.batch import price_routes;"
        "print(price_routes(Instance.from_arrays([(0, 0), (3, 4)]), [Route([0])]).cost, jax.config.jax_platforms)"
    )
    environment = os.environ | {"JAX_PLATFORMS": "cuda", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["[10.]", "cuda"], done.stderr
