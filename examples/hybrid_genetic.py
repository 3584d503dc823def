"""A hybrid genetic search (Vidal et al. 2012), put together from the kit's parts."""

from vrpfn import Key, generate, solve
from vrpfn.construct import order_crossover, random_tour, savings_tour, sweep_tour
from vrpfn.moves import exchange_tails, rotate, shift, swap, two_opt
from vrpfn.search import descend, diverse_survivors, evolve, tournament
from vrpfn.split import optimal_split


def founders(key, instance):
    builds = [savings_tour, sweep_tour, *[random_tour] * 10]
    return [build(key.fold(number), instance) for number, build in enumerate(builds)]


search = evolve(
    descend(shift(1), shift(2), swap(1, 1), swap(2, 1), two_opt(), exchange_tails(), rotate(), neighbours=10),
    founders=founders,
    select=tournament(2),
    crossover=order_crossover,
    split=optimal_split,
    survive=diverse_survivors(12, brood=20),
)

if __name__ == "__main__":
    print(search)
    result = solve(generate.multi_depot(Key(1), 50), method=search, iterations=300)
    for _, iteration, cost in result.trace:
        print(f"child {iteration:3}: cost {cost:.2f}")
