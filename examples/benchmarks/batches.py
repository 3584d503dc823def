"""Time the JAX batches against numpy: pricing routes, building a colony of ants, and a whole run in one scan.

    python examples/benchmarks/batches.py [--quick]

Times are the medians of several runs, after a first call whose extra time is given as compiling. Each baseline's
answers are checked before it is timed. The scan is float32, JAX's default; the rest is float64. Pin the
process to one core (`taskset -c 0`) to compare like with like.
"""

import argparse
import statistics
import time
from functools import partial

import jax
import numpy as np

import vrpfn.jax as vj
from vrpfn import Instance, Key, Route, Solution, VehicleType, evaluate
from vrpfn.ants import build_colony, global_update, initial_pheromone
from vrpfn.evaluation.batch import RouteBatch, price_routes

ALPHA, BETA, RHO = 1.0, 4.0, 0.1


def random_instance(customers, capacity):
    rng = np.random.default_rng(1)
    van = VehicleType("van", capacity=capacity, fixed_cost=50)
    points, demands = rng.uniform(0, 100, (customers + 1, 2)), rng.integers(1, 20, customers)
    return Instance.from_arrays(points, demands=demands, vehicle_types=[van])


def numpy_pricer(instance):
    """Batched numpy for this one instance: flat `take`s, no padding to mask, and no checks on the input."""
    van, matrix = instance.vehicle_types[0], instance.distance_matrix()
    between, out, back = matrix[1:, 1:].ravel(), matrix[0, 1:], matrix[1:, 0]

    def price(tours):
        arcs = tours[:, :-1] * len(out)
        arcs += tours[:, 1:]
        length = out[tours[:, 0]] + between.take(arcs).sum(axis=1) + back[tours[:, -1]]
        load = instance.demands.take(tours).sum(axis=1)
        cost, finish = van.fixed_cost + van.distance_cost * length, length / van.speed
        return cost, finish, load, np.maximum(load - van.capacity, 0)

    return price


def numpy_colony(key, instance, pheromone, q0):
    """One ant after another, each step vectorised over the customers, with the attraction kept in a table."""
    van, matrix, demands = instance.vehicle_types[0], instance.distance_matrix(), instance.demands
    trail, size = pheromone.arcs.copy(), len(demands)
    visibility = np.maximum(matrix, 1e-9) ** -BETA
    attraction = (trail**ALPHA * visibility)[:, 1:].copy()
    plans = []
    for draws in key.numpy().random((size, size, 2)).tolist():
        waiting, routes, place, room = demands.copy(), [[]], 0, van.capacity
        for greed, spin in draws:
            fits = waiting <= room
            if not fits.any():
                trail[place, 0] += RHO * (pheromone.level - trail[place, 0])
                routes.append([])
                place, room, fits = 0, van.capacity, waiting <= van.capacity
            weights = attraction[place] * fits
            if greed < q0:
                customer = int(weights.argmax())
            else:
                sums = weights.cumsum()
                customer = int(sums.searchsorted(spin * sums[-1], side="right"))
            arc = place, customer + 1
            trail[arc] = worn = (1 - RHO) * trail[arc] + RHO * pheromone.level
            attraction[place, customer] = worn**ALPHA * visibility[arc]
            routes[-1].append(customer)
            place, room, waiting[customer] = customer + 1, room - demands[customer], np.inf
        plans.append(routes)
    return plans, trail


def numpy_run(key, instance, pheromone, generations):
    """The colony system with no local search: the cost of its best plan."""
    van, matrix, least, best = instance.vehicle_types[0], instance.distance_matrix(), np.inf, None
    for own in key.split(generations):
        plans, trail = numpy_colony(own, instance, pheromone, q0=0.9)
        for plan in plans:
            places = np.array([-1, *(stop for route in plan for stop in (*route, -1))]) + 1
            cost = van.fixed_cost * len(plan) + matrix[places[:-1], places[1:]].sum()
            if cost < least:
                least, best = cost, (places[:-1], places[1:])
        trail[best] += RHO * (1 / least - trail[best])
        pheromone = vj.Pheromone(trail, pheromone.vehicles, level=pheromone.level)
    return least


def looped_run(key, instance, pheromone, generations):
    """The same in a Python loop, on records."""
    least, best = np.inf, None
    for own in key.split(generations):
        colony = build_colony(own, instance, pheromone)
        if colony.costs.min() < least:
            least, best = colony.costs.min(), colony.best
        pheromone = global_update(instance, best, colony.pheromone)
    return least


@partial(jax.jit, static_argnames=["ants", "generations"])
def scanned_run(key, tables, pheromone, ants, generations):
    """The same as one program: the best plan's cost and routes."""

    def generation(carry, key):
        pheromone, least, best = carry
        colony = vj.build_colony(key, tables, pheromone, ants=ants)
        found = colony.costs[colony.best_ant], colony.routes(colony.best_ant)
        least, best = jax.lax.cond(found[0] < least, lambda: found, lambda: (least, best))
        return (vj.global_update(tables, best, colony.pheromone, cost=least), least, best), None

    nobody = vj.RouteBatch(np.full((tables.most_customers,) * 2, -1))
    return jax.lax.scan(generation, (pheromone, np.inf, nobody), jax.random.split(key, generations))[0][1:]


def seconds(call, repeats=1):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(name, baseline, batched, repeats, first=None):
    slow, fast = seconds(baseline, repeats), seconds(batched, repeats)
    compiling = "" if first is None else f"{max(first - fast, 0):.2f} s"
    print(f"{name:<48}{slow * 1e3:>10.2f} ms{fast * 1e3:>10.2f} ms{slow / fast:>9.1f}x{compiling:>12}")


def time_pricing(count, stops, repeats):
    instance = random_instance(stops, capacity=5 * stops)
    tours = np.random.default_rng(2).permuted(np.tile(np.arange(stops), (count, 1)), axis=1)
    price, batch = numpy_pricer(instance), RouteBatch(tours)
    first = seconds(lambda: price_routes(instance, batch))
    prices = price_routes(instance, batch)
    np.testing.assert_allclose(price(tours), (prices.cost, prices.finish, prices.load, prices.violation), rtol=1e-12)
    name = f"price {count} routes of {stops} stops"
    report(name, lambda: price(tours), lambda: price_routes(instance, batch), repeats, first)
    name = "  with making and checking the RouteBatch"
    report(name, lambda: price(tours), lambda: price_routes(instance, RouteBatch(tours)), repeats)


def time_colony(size, repeats):
    instance, key = random_instance(size, capacity=100), Key(1)
    pheromone = initial_pheromone(instance, cost=20 * size)
    first = seconds(lambda: build_colony(key, instance, pheromone))
    greedy = Solution(map(Route, numpy_colony(key, instance, pheromone, q0=1)[0][0]))
    assert greedy == build_colony(key, instance, pheromone, q0=1).best
    plans, _ = numpy_colony(key, instance, pheromone, 0.9)
    reports = [evaluate(instance, Solution(map(Route, plan))) for plan in plans]
    assert all(found.feasible for found in reports)
    mean = statistics.mean(found.cost for found in reports)
    np.testing.assert_allclose(build_colony(key, instance, pheromone).costs.mean(), mean, rtol=0.05)
    report(
        f"build {size} ants over {size} customers",
        lambda: numpy_colony(key, instance, pheromone, q0=0.9),
        lambda: build_colony(key, instance, pheromone),
        repeats,
        first,
    )


def time_run(size, generations, repeats):
    instance, key = random_instance(size, capacity=100), Key(1)
    tables, pheromone = vj.tables_of(instance), initial_pheromone(instance, cost=20 * size)

    def scanned():
        return jax.block_until_ready(scanned_run(key.jax(), tables, pheromone, size, generations))

    first = seconds(scanned)
    least, best = scanned()
    found = evaluate(instance, Solution(Route(row[row >= 0].tolist()) for row in np.asarray(best.customers)))
    assert found.feasible
    np.testing.assert_allclose(least, found.cost, rtol=1e-5)
    baseline = partial(numpy_run, key, instance, pheromone, generations)
    looped = partial(looped_run, key, instance, pheromone, generations)
    np.testing.assert_allclose([baseline(), looped()], found.cost, rtol=0.1)
    report(f"run {generations} generations of {size} ants in one scan", baseline, scanned, repeats, first)
    report("  in a Python loop over records", baseline, looped, repeats)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that the script runs")
    quick = parser.parse_args().quick
    print(f"{'':<48}{'numpy':>13}{'JAX':>13}{'speed-up':>10}{'compiling':>12}")
    time_pricing(*((256, 30, 3) if quick else (4096, 200, 31)))
    for size in [30] if quick else [50, 100]:
        time_colony(size, 3 if quick else 15)
    time_run(*((30, 3, 1) if quick else (100, 50, 3)))


if __name__ == "__main__":
    main()
