"""What the labelling knows of a network, and what one arc does to a path's resources and cuts.

Vertex 0 is the depot, at both ends of a path. A visit's load, time and dual lie half on the arc that enters it and half
on the arc that leaves, so the same kernels run backwards on the transposed matrices.
"""

from __future__ import annotations

from numba.cpython.unsafe.numbers import trailing_zeros

from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import Short, Span, Struct


class NgLabel(Struct):
    """A path from the depot."""

    cost: float  # reduced
    main: float  # the resource that orders labels
    due: float  # the least `main` of this and all later labels of its vertex
    least: float  # the least `cost` of this and all earlier ones
    memory: int  # a bit for each neighbour of its vertex that it may not visit
    low: int  # a bit for each subset row that one more member will charge
    high: int
    parent: int


class NgArc(Struct):
    tail: int
    cost: float
    use: float  # of the main resource
    cursor: int  # the first label of the tail that has not gone along it
    head_bit: int  # in the tail's memory
    tail_bit: int  # in the head's


class NgVertex(Struct):
    first: int  # its labels
    end: int
    first_arc: int  # the arcs that enter it
    end_arc: int
    least_use: float  # of an arc that leaves it
    floor: float  # the cost from which some label dominates every new one
    cursor: int  # the first label that `floor` has not seen
    best: int  # the label that ends in the cheapest route
    best_cost: float
    member_low: int  # the subset rows that it is a member of
    member_high: int
    kept_low: int  # those in whose memory it is
    kept_high: int


class NgResource(Struct):
    use: Span[float]  # by arc
    opens: Span[float]  # by vertex and window
    closes: Span[float]
    windows: int


class NgNetwork(Struct):
    size: int
    tail_stride: int  # in a matrix by arc
    head_stride: int
    costs: Span[float]  # reduced, by arc; infinite where there is none
    resources: Span[NgResource]
    clock: int  # if not negative: the resource whose waits count in the last one, the duration
    slots: int  # values of one label: its resources and, with `clock`, minus its latest departure
    values: Span[float]
    penalties: Span[float]  # of the subset rows
    vertices: Span[NgVertex]
    nearest: Span[Short]  # for each vertex all tails, the depot first
    neighbours: Span[Short]  # by vertex and bit
    bit_of: Span[Short]  # by vertex and other vertex; -1 for no neighbour
    buckets: int
    bucket_size: float
    ahead: Span[float]  # by vertex and bucket, at most the cost of the rest of a route that uses no more
    threshold: float  # only routes below it matter
    effort: int
    # The state of a pass.
    labels: Span[NgLabel]
    arcs: Span[NgArc]
    table: Span[float]  # what a pass in the other direction takes as `ahead`
    room: int  # for the labels of one vertex
    reach: int  # arcs into one vertex
    width: int  # new labels at one vertex in one turn
    rounds: int  # buckets to fill
    bucket: int
    head: int
    again: bool  # a label of this bucket may lead to another
    waiting: int
    cutoff: float
    rate: float  # the least cost of a route for each unit of the main resource
    lossy: bool  # a label was dropped that nothing dominates
    full: bool


@kernel
def set_out(g: NgNetwork) -> None:
    """Give label 0 the resources of an empty path."""
    for r in range(len(g.resources)):
        g.values[r] = g.resources[r].opens[0]
    if g.clock >= 0:
        g.values[g.slots - 1] = -g.resources[g.clock].closes[0]


@inlined
def consume(g: NgNetwork, source: int, target: int, tail: int, head: int) -> bool:
    """Write the resources of label `source` after an arc to label `target`, and say whether they keep their limits."""
    arc = tail * g.tail_stride + head * g.head_stride
    old = source * g.slots
    new = target * g.slots
    for r in range(len(g.resources)):
        resource = g.resources[r]
        value = g.values[old + r] + resource.use[arc]
        window = head * resource.windows
        while value > resource.closes[window]:
            window += 1
            if window == (head + 1) * resource.windows:
                return False
        g.values[new + r] = max(value, resource.opens[window])
    if g.clock < 0:
        return True
    last = g.slots - 2
    clock = g.resources[g.clock]
    duration = max(g.values[new + last], g.values[new + g.clock] + g.values[old + last + 1])
    g.values[new + last] = duration
    g.values[new + last + 1] = max(g.values[old + last + 1], duration - clock.closes[(head + 1) * clock.windows - 1])
    return duration <= g.resources[last].closes[head]


@inlined
def uses_no_more(g: NgNetwork, first: int, second: int) -> bool:
    for slot in range(g.slots):
        if g.values[first * g.slots + slot] > g.values[second * g.slots + slot]:
            return False
    return True


@inlined
def copy_values(g: NgNetwork, source: int, target: int) -> None:
    for slot in range(g.slots):
        g.values[target * g.slots + slot] = g.values[source * g.slots + slot]


@inlined
def charged(g: NgNetwork, cost: float, low: int, high: int, limit: float) -> float:
    """The cost with the penalties of these subset rows, or else some value above `limit`."""
    while low and cost <= limit:
        cost += g.penalties[trailing_zeros(low)]
        low &= low - 1
    while high and cost <= limit:
        cost += g.penalties[64 + trailing_zeros(high)]
        high &= high - 1
    return cost
