"""An adaptive large neighbourhood search (Ropke and Pisinger 2006), with one operator that is a plain function."""

from vrpfn import Key, Solution, generate
from vrpfn.accept import anneal
from vrpfn.moves import insert_cheapest, insert_regret, reinsert, remove_nearby, remove_random, remove_route, without
from vrpfn.search import adapt, chain, iterate, iterations


def remove_similar(key, instance, solution):
    """Remove eight customers of about the same demand, who can easily take each other's places."""
    demand = key.numpy().choice(instance.demands)
    return without(abs(instance.demands - demand).argsort(kind="stable")[:8], solution)


destroy = adapt(remove_random(), remove_nearby(), remove_route(), remove_similar)
repair = adapt(reinsert(), insert_cheapest(), insert_regret(k=3))
search = iterate(chain(destroy, repair), accept=anneal(), stop=iterations(3000))

if __name__ == "__main__":
    instance = generate.fleet_mix(Key(1), 60)
    *_, end = search.stream(Key(2), instance, reinsert()(Key(3), instance, Solution()))
    print(f"{search}\ncost {end.objective:.2f}\n\n{'operator':20}   best  better  accepted  rejected")
    for row in end.outcomes:
        print(f"{row.operator:20} {row.best:6} {row.better:7} {row.accepted:9} {row.rejected:9}")
