"""A removal and a neighbourhood of one's own, in plain Python that the kit compiles into its loop."""

import math

from vrpfn import Key, generate, solve
from vrpfn.accept import anneal
from vrpfn.moves import Piece, neighbourhood, reinsert, removal
from vrpfn.search import chain, descend, iterate, stages


@removal
def worst(key, plan):
    """The ten customers whose going saves most, by gains that are blurred so that the choice varies."""
    gains = [plan.removal_gain(c) * (0.2 + key.fold(c).uniform()) for c in range(plan.customer_count())]
    for _ in range(min(10, len(gains))):
        customer = gains.index(max(gains))
        gains[customer] = -math.inf
        yield customer


@neighbourhood
def link_heads(plan, customer, other):
    """Drive from the customer to the other, and on backwards through its route. The two tails make the second route."""
    a, b = plan.route_of(customer), plan.route_of(other)
    if a != b:
        i, j = plan.position_of(customer) + 1, plan.position_of(other) + 1
        heads = [Piece(a, 0, i), Piece(b, 0, j, reverse=True)]
        tails = [Piece(a, i, plan.size(a), reverse=True), Piece(b, j, plan.size(b))]
        yield [heads, tails]


search = stages(iterate(chain(worst, reinsert(), link_heads), accept=anneal()), descend(link_heads), shares=[1, 0])

if __name__ == "__main__":
    print(f"{search}\ncost {solve(generate.fleet_mix(Key(1), 60), method=search, iterations=5000).objective:.2f}")
