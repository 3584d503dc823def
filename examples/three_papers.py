"""A hybrid of three papers: ants and residual cuts found a population, and a genetic algorithm breeds it."""

from vrpfn import Key, evaluate, generate, solve
from vrpfn.ants import build_colony, global_update, initial_pheromone
from vrpfn.construct import order_based_crossover, partially_mapped_crossover, savings_tour, sweep_tour
from vrpfn.moves import rotate, shift, swap, two_opt
from vrpfn.search import chu_beasley, descend, evolve
from vrpfn.split import karagul_split


def ants_and_residuals(key, instance):
    # Karagül (2014): a savings and a sweep tour for each vehicle size, cut by the least spare capacity.
    cuts = [
        karagul_split(instance, build(key.fold(0).fold(number), instance, capacity=kind.capacity))
        for number, kind in enumerate(instance.vehicle_types)
        for build in (savings_tour, sweep_tour)
    ]
    yield from cuts
    # Yousefikhoshbakht et al. (2015): the best ant of each of a few generations, as a tour to split and improve.
    pheromone = initial_pheromone(instance, cost=min(evaluate(instance, cut).objective for cut in cuts))
    for own in key.fold(1).split(6):
        colony = build_colony(own, instance, pheromone)
        pheromone = global_update(instance, colony.best, colony.pheromone)
        yield colony.best.giant_tour


# Bolaños et al. (2018): two crossovers in turn, a descent, and the replacement rule of Chu and Beasley.
hybrid = evolve(
    descend(shift(1), shift(2), swap(1, 1), swap(2, 1), rotate(), two_opt(), neighbours=10),
    founders=ants_and_residuals,
    crossover=[partially_mapped_crossover, order_based_crossover],
    survive=chu_beasley(distance=0.1),
)

if __name__ == "__main__":
    instance = generate.fleet_mix(Key(1), 50)
    print(hybrid)
    print(f"karagul alone: {solve(instance, method='karagul').objective:.2f}")
    print(f"the hybrid:    {solve(instance, method=hybrid, iterations=200).objective:.2f}")
