"""Constructions that insert one customer after another into an empty plan."""

from vrpfn.model import Instance, Key, Solution
from vrpfn.moves import insert_cheapest, insert_regret


def cheapest_insertion(key: Key, instance: Instance) -> Solution:
    """Again and again, make the cheapest insertion that keeps the rules. Who fits nowhere is left unserved.

    >>> sorted(cheapest_insertion(Key(1), Instance.from_arrays([(0, 0), (3, 4), (6, 8)])).routes[0].customers)
    [0, 1]
    """
    return insert_cheapest()(key, instance, Solution())


def regret_insertion(key: Key, instance: Instance, *, k: int = 2) -> Solution:
    """As `cheapest_insertion`, but first the customer whose best route is furthest ahead of its next `k - 1` best.

    >>> sorted(regret_insertion(Key(1), Instance.from_arrays([(0, 0), (3, 4), (6, 8)])).routes[0].customers)
    [0, 1]
    """
    return insert_regret(k=k)(key, instance, Solution())
