"""The structs of the chart: a copy of what insertions need to know of each arc, laid out to bound sixteen at once.

The arc that leaves a customer has that customer's lane, in a block of customers who lie close together. A route's
first and last arcs can pass anyone, and have two lanes in the blocks that follow.
"""

from __future__ import annotations

from vrpfn._kernels.runtime.lanes import Column
from vrpfn._kernels.runtime.structs import Embedded, Short, Span, Struct


class Block(Struct):
    """Sixteen arcs. Positions count from the first depot's, and times from the chart's `epoch`."""

    base: Embedded[Column]  # what an insertion adds if all else is free; infinite in a lane with no arc
    x: Embedded[Column]  # of the origin
    y: Embedded[Column]
    next_x: Embedded[Column]  # NaN at the end of an open route
    next_y: Embedded[Column]
    leg: Embedded[Column]
    rate: Embedded[Column]
    room: Embedded[Column]  # for a delivery, in the first dimension
    load_price: Embedded[Column]
    upgrade: Embedded[Column]
    slowness: Embedded[Column]
    leaves: Embedded[Column]  # the origin, at the earliest
    due: Embedded[Column]  # at the target
    # The route lasts longer by the most of three: this, plus the drive there, the service and the drive on;
    driven: Embedded[Column]
    held_up: Embedded[Column]  # this, plus the window's opening, the service and the drive on;
    hurried: Embedded[Column]  # and this, plus the drive there, less the window's close
    spare: Embedded[Column]  # by how much it may
    wage: Embedded[Column]  # and what each unit costs
    finish: Embedded[Column]
    marks: Embedded[Column]  # the vehicle's
    own_rebate: Embedded[Column]
    origin: Embedded[Column]  # the numbers of its two places
    target: Embedded[Column]
    space: Embedded[Column]  # for what is collected
    room_ahead: Embedded[Column]  # in the trip up to the arc, if a reload lay on it
    room_behind: Embedded[Column]
    to_depot: Embedded[Column]  # from the origin; infinite if no reload can lie on the arc
    from_depot: Embedded[Column]


class Bounds(Struct):
    """The least that an insertion adds on each arc of a block."""

    prices: Embedded[Column]


class Chart(Struct):
    blocks: Span[Block]
    near: int  # how many of them hold customers
    customers: Span[Short]  # the place in each of their lanes
    uncharted: Span[Short]  # the routes that have changed since they were copied
    uncharted_count: int
    scanned: Span[Short]  # the blocks that an insertion looks at
    bounds: Span[Bounds]  # and what it finds there
    flat: bool  # whether distances follow from positions
    shortfall: float  # by which rounding can shorten those
    lasting: bool  # whether it matters how long a route lasts
    epoch: float
