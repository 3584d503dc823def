"""A depth-first search for the cheapest partition of the customers into pooled routes.

It branches on the customer with the fewest routes left, and prunes by reduced costs. Few pooled routes fit together, so
on plans of up to some twenty routes this ends ten to fifty times sooner than a general branch and bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.runtime.memory import Memory, address, column, span
from vrpfn._kernels.runtime.structs import Short, Span, Struct

_REMEMBERED = 1 << 18
_EFFORT = 5_000_000  # visits and routes looked at in one call: about 15 ms


class Column(Struct):
    extra: float  # its reduced cost
    price: float
    kind: int
    mark: int
    members: Span[Short]


class Level(Struct):
    """A partial plan. The columns that could join it are `stack[low:high]`, by reduced cost."""

    low: int
    high: int
    at: int  # the next of them to try for `target`; -1 before that is chosen
    target: int
    extra: float
    price: float
    left: int  # customers
    mark: int
    column: int


class Cover(Struct):
    columns: Span[Column]
    bits: Span[int]  # the customers of each column
    words: int
    stack: Span[Short]
    levels: Span[Level]
    depth: int
    spare: Span[int]
    degree: Span[int]
    least: Span[float]
    seen: Span[int]
    seen_price: Span[float]
    floor: float
    ceiling: float
    best: Span[int]
    best_size: int
    effort: int


@kernel
def _branch(c: Cover, level: Level) -> None:
    """Choose the customer to branch on, or close the level if it cannot lead to a better plan."""
    for customer in range(len(c.degree)):
        c.degree[customer], c.least[customer] = 0, math.inf
    for i in range(level.low, level.high):
        members = c.columns[c.stack[i]].members
        share = c.columns[c.stack[i]].extra / len(members)
        for j in range(len(members)):
            c.degree[members[j]] += 1
            c.least[members[j]] = min(c.least[members[j]], share)
        c.effort -= len(members)
    c.effort -= len(c.degree)
    covered, bound, fewest = 0, c.floor + level.extra, len(c.columns) + 1
    for customer in range(len(c.degree)):
        if c.degree[customer]:
            covered += 1
            bound += c.least[customer]
            if c.degree[customer] < fewest:
                fewest, level.target = c.degree[customer], customer
    level.at = level.low if covered == level.left and bound < c.ceiling else level.high


@kernel
def _add(c: Cover, level: Level, below: Level) -> None:
    """Add the level's column to the plan, and go down a level unless that ends it or was seen before."""
    chosen = c.columns[level.column]
    below.extra, below.price = level.extra + chosen.extra, level.price + chosen.price
    below.left, below.mark = level.left - len(chosen.members), level.mark + chosen.mark
    row = below.mark & (_REMEMBERED - 1)
    if below.left == 0:
        if below.price < c.ceiling:
            c.ceiling, c.best_size = below.price * (1 - 1e-10), c.depth + 1
            for depth in range(c.best_size):
                c.best[depth] = c.levels[depth].column
    elif c.seen[row] != below.mark or below.price < c.seen_price[row]:
        c.seen[row], c.seen_price[row] = below.mark, below.price
        c.spare[chosen.kind] -= 1
        top, room = level.high, c.ceiling - c.floor - below.extra
        for i in range(level.low, level.high):
            other, clash = c.stack[i], 0
            if c.columns[other].extra >= room:
                break
            for word in range(c.words):
                clash |= c.bits[other * c.words + word] & c.bits[level.column * c.words + word]
            c.stack[top] = other
            top += (clash == 0) & (c.spare[c.columns[other].kind] > 0)
        c.effort -= level.high - level.low
        below.low, below.high, below.at = level.high, top, -1
        c.depth += 1


@entry
def dive(c: Cover) -> None:
    while c.depth >= 0 and c.effort > 0:
        level = c.levels[c.depth]
        if level.at < 0:
            _branch(c, level)
        word, bit = level.target >> 6, 1 << (level.target & 63)
        while level.at < level.high and not c.bits[c.stack[level.at] * c.words + word] & bit:
            level.at += 1
        if level.at < level.high and c.floor + level.extra + c.columns[c.stack[level.at]].extra < c.ceiling:
            level.column = c.stack[level.at]
            level.at += 1
            _add(c, level, c.levels[c.depth + 1])
        else:
            c.depth -= 1
            if c.depth >= 0:
                c.spare[c.columns[c.levels[c.depth].column].kind] += 1


def partitions(
    routes: list[tuple[int, ...]], kinds: Any, prices: Any, extras: Any, counts: Any, customers: int, bounds: Any
) -> Iterator[Any]:
    """After each 15 ms or so, the positions of the routes of a new best plan, or nothing; it ends when none is left.

    Routes come in order of `extras`, and a plan costs at least `bounds[0]` plus its routes' extras. Only plans below
    `bounds[1]` are of use.
    """
    memory, sizes = Memory(), np.array([len(route) for route in routes])
    members, firsts = np.array([c for route in routes for c in route], np.int32), sizes.cumsum() - sizes
    bits = np.zeros((len(routes), customers // 64 + 1), np.int64)
    np.bitwise_or.at(bits, (np.repeat(np.arange(len(routes)), sizes), members >> 6), np.int64(1) << (members & 63))
    marks = np.random.default_rng(0).integers(2**45, size=customers + len(counts))
    columns, levels = memory.structs(Column, len(routes)), memory.structs(Level, customers + 2)
    column(columns, "extra", float)[:], column(columns, "price", float)[:] = extras, prices
    column(columns, "kind", np.int64)[:] = kinds
    column(columns, "members", np.int64)[:], column(columns, "members", np.int64, 1)[:] = (
        members.ctypes.data + 4 * firsts,
        sizes,
    )
    fleet_marks = np.where(counts < customers, marks[customers:], 0)
    column(columns, "mark", np.int64)[:] = np.add.reduceat(marks[members], firsts) + fleet_marks[kinds]
    stack, best = (
        memory.numbers(len(routes) * (min(customers, len(routes)) + 2), np.int32),
        np.zeros(customers, np.int64),
    )
    stack[: len(routes)] = range(len(routes))
    c = memory.struct(Cover)
    c.columns, c.levels, c.stack, c.best = span(columns), span(levels), span(stack), span(best)
    c.bits, c.words, (c.floor, c.ceiling) = span(bits), bits.shape[1], bounds
    c.spare = span(memory.keep(np.minimum(counts, customers).astype(np.int64)))
    c.degree, c.least = (span(memory.numbers(customers, dtype)) for dtype in (np.int64, float))
    c.seen, c.seen_price = (span(memory.numbers(_REMEMBERED, dtype)) for dtype in (np.int64, float))
    levels[0].high, levels[0].left, levels[0].at = len(routes), customers, -1
    while c.depth >= 0:
        c.effort, c.best_size = _EFFORT, 0
        dive()(address(c))
        yield best[: c.best_size].copy()
