"""Crossovers of giant tours: `(key, first, second) -> Tour`, where both parents hold the same customers."""

from collections.abc import Iterable

from vrpfn._kernels._step import check_key
from vrpfn.model import InputError, Key, Tour


def partially_mapped_crossover(key: Key, first: Tour, second: Tour) -> Tour:
    """PMX (Goldberg and Lingle 1985): a stretch of `first`, and the rest in their places in `second` where free.

    >>> partially_mapped_crossover(Key(1), (0, 1, 2, 3, 4, 5), (5, 3, 1, 0, 4, 2))
    (5, 3, 2, 0, 4, 1)
    """
    first, second = _parents(first, second)
    start, end = _stretch(key, len(first))
    displaced = dict(zip(first[start:end], second[start:end], strict=True))

    def free(customer: int) -> int:
        while customer in displaced:
            customer = displaced[customer]
        return customer

    return (*map(free, second[:start]), *first[start:end], *map(free, second[end:]))


def order_based_crossover(key: Key, first: Tour, second: Tour) -> Tour:
    """OBX (Syswerda 1991): `first`, with a random half of its customers put in the order that they have in `second`.

    >>> order_based_crossover(Key(1), (0, 1, 2, 3, 4, 5), (5, 3, 1, 0, 4, 2))
    (0, 1, 4, 3, 2, 5)
    """
    first, second = _parents(first, second)
    picked = [
        customer
        for customer, draw in zip(second, check_key(key).numpy().random(len(second)), strict=True)
        if draw < 0.5
    ]
    moved, in_order = set(picked), iter(picked)
    return tuple(next(in_order) if customer in moved else customer for customer in first)


def order_crossover(key: Key, first: Tour, second: Tour) -> Tour:
    """OX (Oliver, Smith and Holland 1987): a stretch of `first`, and after it the rest in the order of `second`.

    >>> order_crossover(Key(1), (0, 1, 2, 3, 4, 5), (5, 3, 1, 0, 4, 2))
    (3, 1, 2, 0, 4, 5)
    """
    first, second = _parents(first, second)
    start, end = _stretch(key, len(first))
    kept = set(first[start:end])
    rest = [customer for customer in second[end:] + second[:end] if customer not in kept]
    return (*rest[len(first) - end :], *first[start:end], *rest[: len(first) - end])


def cycle_crossover(key: Key, first: Tour, second: Tour) -> Tour:
    """CX (Oliver, Smith and Holland 1987): every customer keeps its place in one parent, drawn for each cycle.

    >>> cycle_crossover(Key(1), (0, 1, 2, 3, 4, 5), (1, 0, 3, 2, 5, 4))
    (1, 0, 2, 3, 4, 5)
    """
    first, second = _parents(first, second)
    position = {customer: at for at, customer in enumerate(first)}
    child: dict[int, int] = {}
    for at, draw in enumerate(check_key(key).numpy().random(len(first))):
        parent = first if draw < 0.5 else second
        while at not in child:
            child[at] = parent[at]
            at = position[second[at]]
    return tuple(child[at] for at in range(len(first)))


def _parents(first: Iterable[int], second: Iterable[int]) -> tuple[Tour, Tour]:
    first, second = tuple(map(int, first)), tuple(map(int, second))
    if set(first) != set(second) or not len(first) == len(second) == len(set(first)):
        raise InputError("the two parents of a crossover must hold the same customers, each once")
    return first, second


def _stretch(key: Key, size: int) -> tuple[int, int]:
    start, last = sorted(int(part.uniform() * size) for part in check_key(key).split())
    return start, min(last + 1, size)
