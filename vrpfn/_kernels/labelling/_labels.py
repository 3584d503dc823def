"""Labelling for ng-routes (Baldacci, Mingozzi and Roberti 2011), in buckets of the main resource.

In its turn, a vertex pulls in the labels that reach it within the bucket. So every label that could dominate a new one
is already there, and most are turned away by one comparison.
"""

from __future__ import annotations

import math

from numba.cpython.unsafe.numbers import trailing_zeros

from vrpfn._kernels.labelling._network import (
    NgArc,
    NgNetwork,
    charged,
    consume,
    copy_values,
    set_out,
    uses_no_more,
)
from vrpfn._kernels.runtime.jit import entry, inlined, kernel

MOST_NEIGHBOURS = 24
_LONGEST_TURN = 200_000_000  # comparisons, about a third of a second: no time limit is read within a turn


@kernel
def _prepare(g: NgNetwork) -> None:
    """List the arcs, and put the empty path at the depot."""
    for at in range(g.size):
        vertex = g.vertices[at]
        vertex.first = vertex.end = vertex.cursor = at * g.room
        vertex.least_use = vertex.floor = vertex.best_cost = math.inf
    count = 0
    for head in range(1, g.size):
        vertex = g.vertices[head]
        vertex.first_arc = count
        for rank in range(g.size):
            tail = g.nearest[head * g.size + rank]
            cell = tail * g.tail_stride + head * g.head_stride
            if g.costs[cell] == math.inf:
                continue
            if count - vertex.first_arc == g.reach:
                g.lossy = True
                break
            arc = g.arcs[count]
            arc.tail = tail
            arc.cost = g.costs[cell]
            arc.use = g.resources[0].use[cell]
            arc.cursor = tail * g.room
            arc.head_bit = _bit(g, tail, head)
            arc.tail_bit = _bit(g, head, tail)
            g.vertices[tail].least_use = min(g.vertices[tail].least_use, arc.use)
            count += 1
        vertex.end_arc = count
    set_out(g)
    g.labels[0].main = g.labels[0].due = g.values[0]
    g.vertices[0].end = 1


@inlined
def _bit(g: NgNetwork, vertex: int, other: int) -> int:
    bit = g.bit_of[vertex * g.size + other]
    return 1 << bit if bit >= 0 else 0


@inlined
def _dominates(g: NgNetwork, first: int, second: int) -> bool:
    one = g.labels[first]
    other = g.labels[second]
    if (one.cost > other.cost) | (one.memory & ~other.memory != 0):
        return False
    cost = charged(g, one.cost, one.low & ~other.low, one.high & ~other.high, other.cost)
    return cost <= other.cost and uses_no_more(g, first, second)


@kernel
def _copy(g: NgNetwork, source: int, target: int) -> None:
    old = g.labels[source]
    new = g.labels[target]
    new.cost, new.main, new.parent = old.cost, old.main, old.parent
    new.memory, new.low, new.high = old.memory, old.low, old.high
    copy_values(g, source, target)


@kernel
def _offer(g: NgNetwork, source: int, arc: NgArc, head: int) -> None:
    """Extend a label, and let it wait with the others of this turn unless one dominates it."""
    draft = g.size * g.room  # the waiting labels follow it
    if not consume(g, source, draft, arc.tail, head):
        return
    old = g.labels[source]
    new = g.labels[draft]
    vertex = g.vertices[head]
    new.cost = charged(g, old.cost + arc.cost, old.low & vertex.member_low, old.high & vertex.member_high, math.inf)
    new.low = (old.low & vertex.kept_low) ^ vertex.member_low
    new.high = (old.high & vertex.kept_high) ^ vertex.member_high
    new.main = g.values[draft * g.slots]
    new.parent = source
    new.memory = arc.tail_bit
    remembered = old.memory
    while remembered:
        new.memory |= _bit(g, head, g.neighbours[arc.tail * MOST_NEIGHBOURS + trailing_zeros(remembered)])
        remembered &= remembered - 1
    at = vertex.end - 1
    while at >= vertex.first and g.labels[at].least <= new.cost and not _dominates(g, at, draft):
        at -= 1
    g.effort -= vertex.end - at + 10
    if at < vertex.first or g.labels[at].least > new.cost:
        _wait(g, draft)


@kernel
def _wait(g: NgNetwork, draft: int) -> None:
    g.effort -= 2 * g.waiting
    for at in range(draft + g.waiting, draft, -1):
        if _dominates(g, at, draft):
            return
        if _dominates(g, draft, at):
            _copy(g, draft + g.waiting, at)
            g.waiting -= 1
    if g.waiting < g.width:
        g.waiting += 1
        _copy(g, draft, draft + g.waiting)
        return
    g.lossy = True
    worst = draft
    for at in range(draft + 1, draft + g.waiting + 1):
        if g.labels[at].cost > g.labels[worst].cost:
            worst = at
    g.cutoff = min(g.cutoff, g.labels[worst].cost)
    _copy(g, draft, worst)


@kernel
def _settle(g: NgNetwork, head: int, until: float) -> None:
    """Move the waiting labels to their vertex in the order of the main resource, and try each as a route."""
    vertex = g.vertices[head]
    draft = g.size * g.room
    home = g.costs[head * g.tail_stride]
    g.full |= vertex.end + g.waiting > vertex.first + g.room
    while g.waiting and not g.full:
        chosen = draft + 1
        for at in range(draft + 2, draft + g.waiting + 1):
            if g.labels[at].main < g.labels[chosen].main:
                chosen = at
        _copy(g, chosen, vertex.end)
        _copy(g, draft + g.waiting, chosen)
        g.waiting -= 1
        label = g.labels[vertex.end]
        label.due = label.main
        at = vertex.end - 1
        label.least = min(label.cost, g.labels[at].least) if at >= vertex.first else label.cost
        while at >= vertex.first and g.labels[at].due > label.main:
            g.labels[at].due = label.main
            at -= 1
        g.again |= label.main + vertex.least_use < until
        cost = label.cost + home
        if cost < g.threshold and consume(g, vertex.end, draft, head, 0):
            if cost < 0:
                g.rate = min(g.rate, cost / g.values[draft * g.slots])
            if cost < vertex.best_cost:
                vertex.best = vertex.end
                vertex.best_cost = cost
        vertex.end += 1


@kernel
def _turn(g: NgNetwork, head: int, since: float, until: float) -> None:
    """Make the labels of one vertex whose main resource lies between `since` and `until`."""
    vertex = g.vertices[head]
    while g.slots == 1 and vertex.cursor < vertex.end and g.labels[vertex.cursor].main <= since:
        label = g.labels[vertex.cursor]
        if label.memory == 0:
            vertex.floor = min(vertex.floor, charged(g, label.cost, label.low, label.high, vertex.floor))
        vertex.cursor += 1
    g.cutoff = min(vertex.floor, g.threshold - g.ahead[(head + 1) * g.buckets - 1 - g.bucket])
    for number in range(vertex.first_arc, vertex.end_arc):
        arc = g.arcs[number]
        end = g.vertices[arc.tail].end
        at = arc.cursor
        while at < end and g.labels[at].due + arc.use < until:
            if g.labels[at].cost + arc.cost < g.cutoff and not g.labels[at].memory & arc.head_bit:
                _offer(g, at, arc, head)
            at += 1
        g.effort -= 1 + at - arc.cursor
        arc.cursor = at
        if g.effort < -_LONGEST_TURN:
            g.lossy = True
            break
    _settle(g, head, until)


@entry
def advance(g: NgNetwork) -> None:
    """Go on with a pass until it ends, its effort is spent or a vertex is full. Set `head` to 0 to begin one."""
    if g.head == 0:
        _prepare(g)
        g.head = 1
    main = g.resources[0]
    while g.bucket < g.rounds and g.effort > 0 and not g.full:
        since = main.opens[0] + g.bucket * g.bucket_size
        until = main.opens[0] + (g.bucket + 1) * g.bucket_size
        if main.opens[g.head * main.windows] < until and main.closes[(g.head + 1) * main.windows - 1] >= since:
            _turn(g, g.head, since, until)
        g.head += 1
        if g.head < g.size:
            continue
        if not g.again:
            for at in range(g.size):
                vertex = g.vertices[at]
                least = g.labels[vertex.end - 1].least if vertex.end > vertex.first else math.inf
                g.table[at * g.buckets + g.bucket] = least
            g.bucket += 1
        g.head = 1
        g.again = False
