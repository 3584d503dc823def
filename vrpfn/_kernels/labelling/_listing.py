"""Every elementary route whose reduced cost is below a threshold, breadth first."""

from __future__ import annotations

import math

from vrpfn._kernels.labelling._network import NgNetwork, charged, consume, set_out, uses_no_more
from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.runtime.structs import Short, Span, Struct


class ListedPath(Struct):
    cost: float  # reduced; infinite once a rival has beaten it
    price: float
    mark: int  # equal for paths that may stand in for each other
    vertex: int
    parent: int
    low: int
    high: int
    rival: int  # the path before it in its chain of the hash table
    closed: float  # its reduced cost as a route; infinite if it is none


class Listing(Struct):
    network: NgNetwork
    prices: Span[float]  # by arc
    marks: Span[int]  # by arc: a random word for its head, and one for each branching row that it counts in
    paths: Span[ListedPath]
    chains: Span[Short]
    seen: Span[int]  # by vertex, the last path that was found to hold it
    at: int
    count: int


@kernel
def _unbeaten(s: Listing) -> bool:
    """Compare the newest path with those over the same customers to the same end, by true price and resources."""
    new = s.paths[s.count]
    chain = (new.mark + 7919 * new.vertex) & (len(s.chains) - 1)
    at = new.rival = s.chains[chain]
    while at:
        old = s.paths[at]
        if old.mark == new.mark and old.vertex == new.vertex:
            if old.price <= new.price and uses_no_more(s.network, at, s.count):
                return False
            if new.price <= old.price and uses_no_more(s.network, s.count, at):
                old.cost = math.inf
        s.network.effort -= 5
        at = old.rival
    s.chains[chain] = s.count
    return True


@kernel
def _extend(s: Listing) -> None:
    g = s.network
    old = s.paths[s.at]
    at = s.at
    while at:
        s.seen[s.paths[at].vertex] = s.at
        at = s.paths[at].parent
    for head in range(g.size):
        arc = old.vertex * g.size + head
        cost = old.cost + g.costs[arc]
        if cost == math.inf or s.seen[head] == s.at:
            continue
        bucket = min(int((g.values[s.at * g.slots] + g.resources[0].use[arc]) / g.bucket_size), g.buckets - 1)
        rest = g.ahead[(head + 1) * g.buckets - 1 - bucket] if head else 0.0
        if cost + rest >= g.threshold or not consume(g, s.at, s.count, old.vertex, head):
            continue
        if head == 0:
            old.closed = cost
            continue
        new = s.paths[s.count]
        vertex = g.vertices[head]
        new.cost = charged(g, cost, old.low & vertex.member_low, old.high & vertex.member_high, math.inf)
        new.low = (old.low & vertex.kept_low) ^ vertex.member_low
        new.high = (old.high & vertex.kept_high) ^ vertex.member_high
        new.price = old.price + s.prices[arc]
        new.mark = old.mark + s.marks[arc]
        new.vertex = head
        new.parent = s.at
        new.closed = math.inf
        s.count += _unbeaten(s)
    g.effort -= 3 * g.size


@entry
def grow(s: Listing) -> None:
    """Go on until every path is extended, the effort is spent or the memory is full."""
    if s.at == 0:
        set_out(s.network)
    while s.at < s.count and s.count + s.network.size < len(s.paths) and s.network.effort > 0:
        if s.paths[s.at].cost < math.inf:
            _extend(s)
        s.at += 1
