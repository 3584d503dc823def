"""Ready-made checks for constructions, splits and crossovers."""

from collections.abc import Callable

from vrpfn.model import Instance, Key, Solution, Tour
from vrpfn.testing import _instances
from vrpfn.testing._hypothesis import st
from vrpfn.testing._laws import Broken, keeps_customers, orders_customers, pure_result
from vrpfn.testing._report import Tried
from vrpfn.testing._search import Case, search
from vrpfn.testing._solutions import keys, tours


def check_construction(
    construction: Callable[[Key, Instance], Tour | Solution],
    *,
    instances: st.SearchStrategy[Instance] | None = None,
    examples: int = 100,
    seed: int = 0,
) -> Tried:
    """Raise `LawError` unless the construction is pure and gives a tour or a solution with every customer once.

    >>> tried = check_construction(lambda key, instance: key.numpy().permutation(len(instance.customers)), examples=10)
    """
    __tracebackhide__ = True

    def laws(key: Key, instance: Instance) -> None:
        result, everyone = pure_result(construction, key, instance), set(range(len(instance.customers)))
        if isinstance(result, Solution):
            keeps_customers(instance, everyone, everyone, result)
        else:
            orders_customers(len(everyone), result)

    cases = st.tuples(keys(), _instances.instances() if instances is None else instances)
    return search(construction, laws, cases.map(lambda drawn: {"key": drawn[0], "instance": drawn[1]}), examples, seed)


def check_split(
    split: Callable[[Instance, Tour], Solution],
    *,
    instances: st.SearchStrategy[Instance] | None = None,
    examples: int = 100,
    seed: int = 0,
) -> Tried:
    """Raise `LawError` unless the split is pure and cuts a tour into routes without changing its order.

    >>> from vrpfn import Route
    >>> tried = check_split(lambda instance, tour: Solution([Route([customer]) for customer in tour]), examples=10)
    """
    __tracebackhide__ = True

    def laws(instance: Instance, tour: Tour) -> None:
        result = pure_result(split, instance, tour)
        keeps_customers(instance, set(tour), set(tour), result)
        kept = tuple(filter(set(result.giant_tour).__contains__, tour))
        for route in result.routes:
            first = kept.index(route.customers[0])
            if route.customers != kept[first : first + len(route.customers)]:
                raise Broken("keeps order", f"makes {route}, which is not a stretch of the tour", result=result)

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        instance = draw(_instances.instances() if instances is None else instances)
        return {"instance": instance, "tour": draw(tours(instance))}

    return search(split, laws, cases(), examples, seed)


def check_crossover(crossover: Callable[[Key, Tour, Tour], Tour], *, examples: int = 100, seed: int = 0) -> Tried:
    """Raise `LawError` unless the crossover is pure and its child has every customer of its parents once.

    >>> from vrpfn.construct import order_crossover
    >>> tried = check_crossover(order_crossover, examples=10)
    """
    __tracebackhide__ = True

    def laws(key: Key, first: Tour, second: Tour) -> None:
        orders_customers(len(first), pure_result(crossover, key, first, second))

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        parents = st.permutations(range(draw(st.integers(1, 12)))).map(tuple)
        return {"key": draw(keys()), "first": draw(parents), "second": draw(parents)}

    return search(crossover, laws, cases(), examples, seed)
