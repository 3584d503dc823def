"""The variable-depth search of Lin and Kernighan (1973), for round trips whose arcs may be one-way.

Taking one arc out of the trip leaves a path. A chain keeps the path's first stop and changes its last by *links*:

    flip (i, 0)      ... p[i], p[-1], p[-2] ... p[i + 1]              pays for driving the turned stretch backwards
    exchange (i, j)  ... p[i - 1], p[j] ... p[-1], p[i] ... p[j - 1]  turns nothing

A chain's gain is the length taken out less the length put in, and must stay positive after every arc put in. No arc
put in is taken out again. The best trip that closes any path of the chain is kept.
"""

from typing import NamedTuple

import numpy as np

from vrpfn._kernels.runtime.jit import compiled, inner
from vrpfn.model._fields import Floats, Ints


class Chain(NamedTuple):
    """Scratch space, with a row for each level of depth."""

    paths: Ints
    links: Ints  # the most promising links from the level's path, best first
    gains: Floats  # the gain after each of those links; 0 marks the end of the list
    added: Ints  # the two arcs that the link in use puts in
    position: Ints
    turned: Floats  # what driving the path backwards up to each stop would add
    best: Ints
    best_gain: Floats


def new_chain(stops: int, depth: int, breadth: int) -> Chain:
    def whole(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    levels = whole(depth, stops), whole(depth, breadth, 2), np.zeros((depth, breadth + 1)), whole(depth, 2, 2)
    return Chain(*levels, whole(stops), np.zeros(stops), whole(stops), np.zeros(1))


@compiled
def improve_trip(arcs: Floats, after: Ints, before: Ints, trip: Ints, chain: Chain, least: float) -> bool:
    """Try a chain from each arc of the trip, in place; `after` and `before` list each stop's near neighbours."""
    size, improved = len(trip), False
    for cut in range(size):
        while True:
            for at in range(size):
                chain.paths[0, at] = trip[(cut + at) % size]
            chain.best_gain[0] = least
            _search(arcs, after, before, chain, least)
            if chain.best_gain[0] <= least:
                break
            improved = True
            for at in range(size):
                trip[(cut + at) % size] = chain.best[at]
    return improved


@inner
def _search(arcs: Floats, after: Ints, before: Ints, chain: Chain, least: float) -> None:
    """Follow the best links to the end; while that gains nothing, go back to other links of the first two levels."""
    depth, breadth = chain.links.shape[:2]
    tried, level = np.zeros(depth, dtype=np.int64), 0
    _list_links(arcs, after, before, chain, level, arcs[chain.paths[0, -1], chain.paths[0, 0]])
    while level >= 0:
        rank = tried[level]
        if level + 1 == depth or rank == (breadth if level < 2 else 1) or chain.gains[level, rank] <= 0:
            if chain.best_gain[0] > least:
                return
            level -= 1
            continue
        tried[level] += 1
        path, i, j = chain.paths[level], chain.links[level, rank, 0], chain.links[level, rank, 1]
        chain.added[level, 0, 0], chain.added[level, 0, 1] = path[-1], path[i]
        chain.added[level, 1, 0], chain.added[level, 1, 1] = (path[i - 1], path[j]) if j else (path[-1], path[i])
        _follow(path, i, j, chain.paths[level + 1])
        level += 1
        tried[level] = 0
        _list_links(arcs, after, before, chain, level, chain.gains[level - 1, rank])


@inner
def _list_links(arcs: Floats, after: Ints, before: Ints, chain: Chain, level: int, gain: float) -> None:
    path, position, turned = chain.paths[level], chain.position, chain.turned
    for rank in range(chain.gains.shape[1]):
        chain.gains[level, rank] = 0.0
    position[path[0]] = 0
    for at in range(1, len(path)):
        position[path[at]] = at
        turned[at] = turned[at - 1] + arcs[path[at], path[at - 1]] - arcs[path[at - 1], path[at]]
    last = path[-1]
    for stop in before[last]:
        i = position[stop]
        left = gain - arcs[stop, last] - (turned[-1] - turned[i + 1])
        if i < len(path) - 2 and left > 0 and not _was_added(chain, level, stop, path[i + 1]):
            _offer(arcs, chain, level, i, 0, left + arcs[stop, path[i + 1]])
    for stop in after[last]:
        i = position[stop]
        if i == 0 or gain <= arcs[last, stop] or _was_added(chain, level, path[i - 1], stop):
            continue
        for other in after[path[i - 1]]:
            j = position[other]
            left = gain - arcs[last, stop] + arcs[path[i - 1], stop] - arcs[path[i - 1], other]
            if j > i and left > 0 and not _was_added(chain, level, path[j - 1], other):
                _offer(arcs, chain, level, i, j, left + arcs[path[j - 1], other])


@inner
def _offer(arcs: Floats, chain: Chain, level: int, i: int, j: int, gain: float) -> None:
    """Note the trip that this link closes if it is the best yet, and rank the link among those of its level."""
    path, links, gains = chain.paths[level], chain.links[level], chain.gains[level]
    closed = gain - arcs[path[j - 1] if j else path[i + 1], path[0]]
    if closed > chain.best_gain[0]:
        chain.best_gain[0] = closed
        _follow(path, i, j, chain.best)
    rank = len(links) - 1
    if gain > gains[rank]:
        while rank > 0 and gain > gains[rank - 1]:
            gains[rank], links[rank, 0], links[rank, 1] = gains[rank - 1], links[rank - 1, 0], links[rank - 1, 1]
            rank -= 1
        gains[rank], links[rank, 0], links[rank, 1] = gain, i, j


@inner
def _follow(path: Ints, i: int, j: int, result: Ints) -> None:
    size = len(path)
    for at in range(size):
        if j == 0:
            result[at] = path[at if at <= i else size + i - at]
        elif at < i:
            result[at] = path[at]
        else:
            result[at] = path[at + j - i if at + j - i < size else at + j - size]


@inner
def _was_added(chain: Chain, level: int, one: int, other: int) -> bool:
    for earlier in range(level):
        for arc in range(2):
            a, b = chain.added[earlier, arc, 0], chain.added[earlier, arc, 1]
            if (a == one and b == other) or (a == other and b == one):
                return True
    return False
