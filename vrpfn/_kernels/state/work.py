"""`Work`, which is all that a kernel may touch, and its six parts."""

from __future__ import annotations

from collections.abc import Callable

from vrpfn._kernels.runtime.structs import Embedded, Short, Span, Struct
from vrpfn._kernels.state.chart import Chart
from vrpfn._kernels.state.routes import Figures, Loads, OwnRule, Place, Route, Stretch, Terms, Totals, Vehicle, Visit
from vrpfn._kernels.state.tour import Tour
from vrpfn.evaluation._timetable import Timetable, Window


class Candidate(Struct):
    """A visit, and the least that an insertion adds on its arc in, on its arc out, and on either."""

    visit: Visit
    inward: float
    onward: float
    bound: float


class Offer(Struct):
    """An insertion. If `before` is the head of a blank route, it opens a new one."""

    price: float
    before: Visit
    vehicle: Vehicle
    amount: float
    second: Visit  # the visit that a shipment's delivery follows; `before` if it follows its pickup
    reload_in: Place  # just before the new visits
    reload_out: Place  # just after them


class Middle(Struct):
    """The summary of visits that are to lie between a prefix and a suffix of a route."""

    first: Place
    last: Place
    length: float
    missing: float
    busy: float
    release: float
    times: Stretch
    loads: Span[Loads]  # their `ahead`


class Piece(Struct):
    first: Visit
    last: Visit
    reversed: bool
    share: float  # of the visits' amounts
    new_trip: bool  # whether a reload comes before it, even if none did


class Change(Struct):
    """What a move makes of one route: pieces of the present routes, joined."""

    route: Route
    vehicle: Vehicle
    depot: Place
    forced: bool  # whether the vehicle stays as given
    pieces: Span[Piece]
    count: int
    draft: Route


class Label(Struct):
    """A stop of a giant tour, and the cheapest way to end a route just before it."""

    place: Place
    value: float
    start: int
    vehicle: Vehicle
    depot: Place


class SavedVisit(Struct):
    next: SavedVisit
    place: Place
    amount: float
    leg: float  # the distance from the visit before
    reload: Place


class SavedRoute(Struct):
    first: SavedVisit
    last: SavedVisit
    vehicle: Vehicle
    depot: Place
    dirty: bool


class Snapshot(Struct):
    """A saved plan, which knows in which routes the working plan may differ from it."""

    routes: Span[SavedRoute]
    count: int
    unserved: int
    visits: Span[SavedVisit]
    used: int
    free: SavedVisit
    dirty: Span[Short]
    dirty_count: int
    totals: Totals
    forfeited: float


class Node(Struct):
    """One step of a pipeline: a kernel, a combinator of other steps, or a call to Python."""

    code: int
    act: Callable[[Work, Node], bool]  # does a leaf's work, or the next part of it, and says whether there is more
    shape: Callable[[Work, Node, Visit, Visit, int], int]  # lays out a variant of a move; for variant -1, counts them
    between: int  # what a neighbourhood's moves are listed for
    ask: Callable[[int, int, int, int, int, int], float]  # a user's function of the plan, a seed and four numbers
    score: Callable[[int, int, int, int, int, float], float]  # and one of the plan, a seed, an insertion and its price
    numbers: Span[float]  # its parameters
    parts: Span[Node]
    weight: float  # among the parts of a choice
    earned: float  # its rewards and uses in this segment
    uses: int
    part_uses: int  # of a choice: those of all its parts
    outcomes: Span[int]
    parent: Node
    phase: int
    seed: int
    chosen: Node  # the next one that a choice has picked in this iteration


class Acceptance(Struct):
    """An acceptance rule and what it knows of the search."""

    code: int
    start: float  # its temperature or threshold, at the two ends of the budget
    end: float
    coolest: float  # the least temperature for now
    history: Span[float]
    iteration: int
    progress: float
    scale: float
    best: float
    seed: int
    current: float
    candidate: float
    verdict: bool


class Pool(Struct):
    """Routes seen in good plans, a row each, placed by a hash of their customers."""

    marks: Span[int]
    merits: Span[float]  # the best score of a plan that had the route
    values: Span[float]
    rows: Span[Short]  # as `export` writes a route
    width: int


class Problem(Struct):
    """The instance, and the code that its rules need."""

    places: Span[Place]
    address: int  # of the `Work` that holds it
    depots: int
    customers: int
    nowhere: Place
    distances: Span[float]  # empty when they are measured on demand
    durations: Span[float]  # empty when they are the distances
    metric: int
    vehicles: Span[Vehicle]  # by family
    vehicle_at: Span[Short]  # from the instance's order to ours
    blanks: Span[Route]  # an empty route for each family and depot
    symmetric: bool
    shortcuts: bool  # whether a detour can be shorter than the arc that it replaces
    makespan: bool
    timed: bool  # whether time matters at all
    windowed: bool  # whether a vehicle may have to wait
    gapped: bool  # missing arcs
    walked: bool  # several windows: a changed route must be followed visit by visit
    plain: bool  # the shortest detour in a route is also its best insertion
    limited: bool  # whether any type has a count
    skilled: bool
    restricted: bool  # by skills or regions
    sharing: bool
    synchronised: bool
    day: bool  # whether it has a rule that only `rules.day` measures
    optional: bool  # prizes or groups
    paired: bool  # shipments
    reloading: bool
    released: bool
    deadlines: bool  # soft ones
    searched: bool  # whether every route's times need `find_times`, as those with breaks do
    profiled: bool
    charted: bool  # whether insertions search the chart
    absent: float  # the price of an unserved customer, above the cost of any plan
    mean_demand: float
    load_units: Span[float]  # for each dimension that `rules.day` measures, one unit in those of the first
    distance_unit: float  # about one leg
    longest_distance: float
    longest_leg: float  # in the objective's units
    weight: float  # of the routes' finishes, beside the makespan
    own_rules: Span[OwnRule]
    measure: Callable[[Work, Route], None]
    find_offer: Callable[[Work, Place, float, Route, float], None]
    share: Callable[[Work, Place], None]
    gather_orders: Callable[[Work], int]
    serve_order: Callable[[Work, Place], None]
    drop_orders: Callable[[Work], None]
    day_figures: Callable[[Work, Visit, Place, float], Figures]
    day_arc: Callable[[Work, Visit, Place, float], None]
    fold_rules: Callable[[Work, Route], None]
    own_terms: Callable[[Work, Visit, Place, float], Terms]


class Plan(Struct):
    """The working plan."""

    routes: Span[Route]
    count: int
    visits: Span[Visit]
    visits_used: int
    free: Visit
    free_count: int
    served: int  # customers
    unserved: Span[Short]  # those that must be served
    unserved_count: int
    forfeited: float  # the prizes of the others
    doubled: int  # members that groups have too many
    stale: Span[Short]
    stale_count: int
    misfits: Span[int]  # a bit for each route that another type of its family would make cheaper
    surplus: int  # vehicles used beyond their counts
    totals: Totals
    clock: int


class Prices(Struct):
    """What a search lets its steps do, and at what prices. With the vehicles' rents, a key can carry it to Python."""

    relaxed: bool
    may_lend: bool  # whether vehicles beyond the counts can be had
    in_search: bool  # whether `kept` holds the plan from which this iteration began
    load: float
    strain: float  # overloading by some share costs this many times that share of the route's cost
    steepness: float  # each unit of overload raises the price of all of it by this share
    time: float
    excess: float
    fault: float
    generosity: float  # the share by which prizes count for more than they are
    bar: float  # the makespan to beat
    affordable: float  # the score beyond which this iteration's plan will be rejected
    shed_absent: float  # the price of an unserved customer while routes are given up; otherwise 0
    most_routes: int
    centre: int  # the place from whose neighbours random visits are drawn; 0 for none


class Scratch(Struct):
    """What a step notes for itself."""

    seed: int
    stamp: int
    blink: float
    far: float  # the chance that an insertion looks beyond the neighbours, if it has found a place by them
    lending: bool
    ceiling: float  # an insertion pays extra for finishing later than this
    upgrading: bool  # whether an insertion may call for a larger vehicle
    investing: bool  # whether it may open a route of about the `wanted` size for the demand that is `left` to insert
    wanted: Vehicle
    left: float
    doubt: float  # 1 if insertions reckon that they may lower the terms of the user's rules, which rules little out
    boldness: float  # an optional customer is served for up to this many times its prize
    shortlist: Span[Candidate]
    offer: Offer
    part: Offer
    choice: Offer
    trial: Offer
    middle: Middle
    closed: Middle
    timetable: Timetable
    tour: Tour
    gates: Span[Window]
    trip: int  # counts the trips that have been measured
    agreeing: bool  # whether routes are timed to find common windows, and so as early as can be
    draft: Route
    changes: Span[Change]
    change_count: int
    exhaustive: bool
    noting: bool  # whether moves are only compared; the best is in `choice`, and of the neighbourhood `noted`
    noted: Node
    order: Span[Short]
    labels: Span[Label]
    table: Span[float]
    numbers: Span[int]  # what passes to and from Python
    reals: Span[float]
    given: int
    marked: int  # how many customers a user's removal has named
    hint: Visit  # the two visits for which a user's neighbourhood is listing moves
    other_hint: Visit
    culprit: Node  # one that has listed a move which loses or repeats a visit
    loose: Snapshot


class Search(Struct):
    """The loop, which can stop anywhere and go on at the next call."""

    kept: Snapshot
    best: Snapshot
    root: Node
    node: Node
    chosen: Node
    judge: Acceptance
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
    pace: float  # the progress that an iteration makes
    asks: bool  # whether Python adds to the score
    extra: float
    current_extra: float
    vetoed: bool
    best_objective: float
    best_tie: float
    best_feasible: bool
    generosity: float  # at the start
    aim: float  # the share of iterations that should meet each relaxed rule
    fits: int  # how many have met each, in this period
    on_time: int
    within: int
    load_pressure: float  # the three prices in the instance's own units
    time_pressure: float
    excess_pressure: float
    absences: Span[float]  # how often each place has been left unserved; empty if that is not counted
    shedding: bool  # whether a plan that serves everyone is asked to do with one route less
    tabu: Span[int]  # the iteration from which each place may be moved again


class Work(Struct):
    problem: Embedded[Problem]
    plan: Embedded[Plan]
    chart: Embedded[Chart]
    prices: Embedded[Prices]
    scratch: Embedded[Scratch]
    search: Embedded[Search]
