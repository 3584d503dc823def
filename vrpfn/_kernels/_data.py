"""The structs that kernels work on: the instance, the plan being changed, and the search around it."""

from __future__ import annotations

from typing import NamedTuple

from vrpfn._kernels.runtime.structs import Short, Span, Struct

SLACK = 9e-7  # by how much a rule may be missed: a little less than the reference evaluator allows


class Stretch(NamedTuple):
    """The times of consecutive visits, which join in constant time (Vidal et al. 2013)."""

    duration: float  # the shortest, waits included
    lateness: float
    earliest: float  # between these two times, a start gives that duration and lateness
    latest: float


class Figures(NamedTuple):
    """What a route's price depends on, besides its vehicle type."""

    length: float
    load: float
    lateness: float
    duration: float
    finish: float
    faults: float  # missing arcs, missing skills, crossed regions and a wrong depot


class Totals(NamedTuple):
    """Sums over all routes."""

    cost: float
    travel: float  # the cost without fixed costs; under makespan, the time spent moving and serving
    finish: float
    overload: float
    overtime: float
    overloaded: float  # counts of routes
    late: float
    faults: float
    penalty: float


class Window(Struct):
    opens: float
    closes: float


class Place(Struct):
    """A depot, a customer, or the nowhere in which open routes end."""

    index: int
    x: float
    y: float
    visit: Visit  # the first of its visits, by route
    demand: float
    service: float
    opens: float
    closes: float
    near: Span[Short]  # customers, the nearest first
    waiting: int  # its position among the unserved
    alone: float  # no route to it alone is worth less
    skill: int  # 0 for none, as for the region
    region: int
    windows: Span[Window]
    low: int  # the range of windows that it may use: one window, while it is shared
    high: int
    remoteness: float
    rank: float  # its turn in an insertion
    drafted: Visit  # its visit in the draft, if `stamp` is that of the draft
    stamp: int
    tested: int  # the time of a descent's last look at it


class Kind(Struct):
    """A vehicle type. Those of a family differ only in costs and limits, so a route keeps its times in any of them."""

    capacity: float
    fixed: float
    rate: float
    longest: float
    per_load: float  # 1 / capacity
    spare: int
    toll: float  # the price of each vehicle beyond the count
    slowness: float
    family: Span[Kind]
    paces: Span[float]  # time per amount for each skill; negative if unable
    home: int  # -1 for any depot
    returns: bool
    limited: bool
    index: int


class Visit(Struct):
    """A stop of a route. Each route also has a head and a tail, for its two ends."""

    next: Visit
    place: Place
    leg: float  # the distance to the next visit
    route: Route
    prev: Visit
    amount: float
    position: int
    sibling: Visit  # the same customer's visit in a later route
    length: float  # from the head
    backwards: float  # the same arcs, travelled the other way
    load: float  # this visit included
    window: int
    ahead: Stretch  # from the head to here
    behind: Stretch  # from here to the tail
    ends: float  # in place of those two, on a route that is walked
    due: float


class Route(Struct):
    kind: Kind
    room: float  # for more load
    load_price: float
    upgrade: float  # what the cheapest larger vehicle would add
    rebate: float  # the most that a shortcut could take off its penalty
    count: int
    head: Visit
    tail: Visit
    figures: Figures
    value: float  # its cost, with the price of the rules that it breaks
    penalty: float
    region: int
    index: int  # -1 for a draft or a blank
    seen: int  # the stamp of the last kernel to mark it
    floor: float  # for the customer being inserted: the least that it adds, in a vehicle of kind `offered`
    offered: Kind
    stale: bool
    changed: int  # the time of its last change


class Entry(Struct):
    """A visit, and the least that an insertion adds on its arc in, on its arc out, and on either."""

    visit: Visit
    inward: float
    onward: float
    bound: float


class Note(Struct):
    next: Note
    place: Place
    amount: float
    leg: float  # the distance from the visit before


class Sheet(Struct):
    """A saved route."""

    first: Note
    last: Note
    kind: Kind
    depot: Place
    dirty: bool


class Copy(Struct):
    """A saved plan, which knows in which routes the working plan may differ from it."""

    sheets: Span[Sheet]
    count: int
    unserved: int
    notes: Span[Note]
    used: int
    free: Note
    dirty: Span[Short]
    dirty_count: int
    totals: Totals


class Offer(Struct):
    """The best insertion found so far. If `before` is the head of a blank route, it opens a new one."""

    price: float
    before: Visit
    kind: Kind
    amount: float


class Piece(Struct):
    first: Visit
    last: Visit
    reversed: bool
    share: float  # of the visits' amounts


class Change(Struct):
    """What a move makes of one route: pieces of the present routes, joined."""

    route: Route
    kind: Kind
    depot: Place
    forced: bool  # whether the kind stays as given
    pieces: Span[Piece]
    count: int
    draft: Route


class Op(Struct):
    """One step of a pipeline: a kernel, a combinator of other steps, or a call to Python."""

    code: int
    a: float  # its parameters
    b: float
    c: float
    d: float
    parts: Span[Op]
    weight: float  # among the parts of a choice
    outcomes: Span[int]
    parent: Op
    phase: int
    seed: int
    chosen: Op  # the next one that a choice has picked in this iteration


class Judge(Struct):
    """An acceptance rule and what it knows of the search."""

    code: int
    a: float
    b: float
    history: Span[float]
    iteration: int
    progress: float
    scale: float
    best: float
    seed: int
    current: float
    candidate: float
    verdict: bool


class Label(Struct):
    """A stop of a giant tour, and the cheapest way to end a route just before it."""

    place: Place
    value: float
    start: int
    kind: Kind
    depot: Place


class Pool(Struct):
    """Routes seen in good plans, a row each, placed by a hash of their customers."""

    marks: Span[int]
    merits: Span[float]  # the best score of a plan that had the route
    values: Span[float]
    rows: Span[Short]  # count, vehicle type, depot, customers
    width: int


class Work(Struct):
    """Everything that a kernel may touch."""

    # The instance.
    places: Span[Place]
    depots: int
    customers: int
    nowhere: Place
    distances: Span[float]  # empty when they are measured on demand
    durations: Span[float]  # empty when they are the distances
    metric: int
    kinds: Span[Kind]  # by family
    kind_at: Span[Short]  # from the instance's order to ours
    blanks: Span[Route]  # an empty route for each family and depot
    symmetric: bool
    shortcuts: bool  # whether a detour can be shorter than the arc that it replaces
    makespan: bool
    timed: bool  # whether time matters at all
    windowed: bool
    gapped: bool  # missing arcs
    walked: bool  # several windows or missing arcs: a changed route must be followed visit by visit
    plain: bool  # the shortest detour in a route is also its best insertion
    limited: bool  # whether any type has a count
    picky: bool  # skills or regions
    sharing: bool
    synchronised: bool
    absent: float  # the price of an unserved customer, above the cost of any plan
    mean_demand: float
    weight: float  # of the routes' finishes, beside the makespan

    # The working plan.
    routes: Span[Route]
    count: int
    visits: Span[Visit]
    visits_used: int
    free: Visit
    free_count: int
    unserved: Span[Short]
    unserved_count: int
    stale: Span[Short]
    stale_count: int
    misfits: Span[int]  # a bit for each route that another type of its family would make cheaper
    surplus: int  # vehicles used beyond their counts
    totals: Totals

    # The prices of broken rules.
    relaxed: bool
    load_price: float
    strain: float  # overloading by some share costs this many times that share of the route's cost
    steepness: float  # each unit of overload raises the price of all of it by this share
    load_pressure: float  # the two prices in the instance's own units
    time_pressure: float
    time_price: float
    fault_price: float
    bar: float  # the makespan to beat
    ceiling: float  # an insertion pays extra for finishing later than this
    lending: bool  # whether vehicles beyond the counts can be had

    # Scratch space.
    seed: int
    stamp: int
    clock: int
    blink: float
    upgrading: bool  # whether an insertion may call for a larger vehicle
    investing: bool  # whether it may open a route of about the `wanted` size for the demand that is `left` to insert
    wanted: Kind
    left: float
    shortlist: Span[Entry]
    offer: Offer
    part: Offer
    draft: Route
    changes: Span[Change]
    change_count: int
    exhaustive: bool
    order: Span[Short]
    labels: Span[Label]
    table: Span[float]
    numbers: Span[int]  # what passes to and from Python
    reals: Span[float]
    given: int

    # The search.
    kept: Copy
    best: Copy
    loose: Copy
    root: Op
    op: Op
    chosen: Op
    judge: Judge
    pool: Pool
    stage: int
    key: int
    fuel: int
    iteration: int
    last_iteration: int
    improved_at: int
    idle_limit: int
    goal: float
    dwell: int  # the iterations for which a centre stays; 0 for no centre
    centre: Place  # random visits are drawn from its neighbours
    pace: float  # the progress that an iteration makes
    asks: bool  # whether Python adds to the score
    extra: float
    vetoed: bool
    best_objective: float
    best_tie: float
    best_feasible: bool
    aim: float  # the share of iterations that should meet each relaxed rule
    fits: int
    on_time: int
    current_extra: float
