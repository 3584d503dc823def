"""The adaptive large neighbourhood search of Ropke and Pisinger (2006), made of built-in parts."""

from vrpfn import Key, Solution, generate
from vrpfn.accept import anneal
from vrpfn.moves import insert_cheapest, insert_regret, remove_random, remove_related, remove_worst
from vrpfn.search import adapt, chain, iterate, iterations

instance = generate.mixed(Key(1), 60, rules=["capacity", "windows", "shipments"])
count = (4, min(100, int(0.4 * len(instance.customers))))
learning = {"rate": 0.1, "rewards": (33, 9, 13, 0), "segment": 100}

destroy = adapt(remove_related(count=count), remove_worst(count=count), remove_random(count=count), **learning)
repair = adapt(
    *(insert_cheapest(noise=noise) for noise in (0.0, 0.025)),
    *(insert_regret(k=k, noise=noise) for k in (2, 3, 4) for noise in (0.0, 0.025)),
    **learning,
)
search = iterate(chain(destroy, repair), accept=anneal(), stop=iterations(1000))

if __name__ == "__main__":
    *_, end = search.stream(Key(2), instance, insert_regret()(Key(3), instance, Solution()))
    print(f"cost {end.objective:.2f}\n\n{'operator':34} weight  best  better  accepted  rejected")
    for row in end.outcomes:
        weight = end.weights[row.operator]
        print(f"{row.operator:34} {weight:6.2f} {row.best:5} {row.better:7} {row.accepted:9} {row.rejected:9}")
