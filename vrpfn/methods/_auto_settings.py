"""Every tuned number of `auto`, and how they are fitted to an instance and a budget."""

import math
from typing import Any

import attrs
import numpy as np

from vrpfn.bounds import has_bound, lower_bound
from vrpfn.model import Instance
from vrpfn.model import _fields as fields
from vrpfn.rules import CLASSIC
from vrpfn.search import Stop, StopLike, seconds


def _number(default: float, low: float = 0.0, high: float = fields.LARGEST) -> Any:
    """A whole number if `low` is one."""
    return fields.field(lambda value, name: fields.within(value, name, low, high), default=default)


@attrs.frozen(kw_only=True)
class AutoSettings:
    """What `auto_search` makes a search of. The defaults suit a mixed fleet; `auto_settings` fits them to an instance.

    >>> attrs.evolve(auto_settings(instance), swap_star=0).swap_star
    0.0
    """

    # The weights by which each iteration draws its step. One of 0 leaves the step out.
    ruin: float = _number(100.0)  # ruin and recreate
    cross_exchange: float = _number(80.0)
    swap_star: float = _number(120.0)
    exchange_strings: float = _number(0.0)
    tries: int = _number(30, 1, 1000)  # its joints, its longest string, and the neighbours that it draws from
    traded: int = _number(4, 1, 1000)
    partners: int = _number(20, 1, 1000)
    exchange_tails: float = _number(30.0)
    exchange_types: float = _number(0.0)
    change_type: float = _number(0.0)
    shift: float = _number(0.0)
    two_opt: float = _number(0.0)
    divide: float = _number(0.0)  # and as much for `merge`
    regroup: float = _number(0.0)  # a cluster is removed, and a route opened for it
    resplit: float = _number(0.5)
    place_reloads: float = _number(0.0)
    add_optional: float = _number(0.0)
    remove_vehicle: float = _number(0.0)
    optimise_routes: float = _number(0.0)  # Lin-Kernighan in one route
    kicks: float = _number(0.0, 0.0, 1000)  # its kicks for each visit
    own_step: float = _number(30.0)  # each step that is given to `auto_search`

    # Ruin and recreate.
    removed: float = _number(10.0, 1.0)  # customers, on average
    longest_string: int = _number(10, 1)
    crossed: float = _number(0.0, 0.0, 1.0)  # the chance of `cross_strings` in place of `remove_strings`
    whole_route: float = _number(0.005)  # the odds of removing a route in place of strings
    scattered: float = _number(0.0)  # and those of removing customers at random
    refit: float = _number(0.19, 0.0, 1.0)  # the chance that the ruined routes take their cheapest vehicles first
    open_route: float = _number(0.14, 0.0, 1.0)  # or that a route is opened in a random vehicle
    trips: float = _number(0.0, 0.0, 1.0)  # or that two routes exchange a trip
    blink: float = _number(0.01, 0.0, 1.0)  # this and the next six are those of `reinsert`
    upgrade: float = _number(0.3, 0.0, 1.0)
    invest: float = _number(0.4, 0.0, 1.0)
    rehome: float = _number(0.3, 0.0, 1.0)
    far: float = _number(1.0, 0.0, 1.0)
    bold: float = _number(0.3, 0.0, 1.0)
    hasty: bool = fields.field(fields.flag, default=True)
    rebalance: bool = fields.field(fields.flag, default=False)  # whether shared amounts are levelled afterwards

    # A run.
    hot: float = _number(0.7, 1e-9)  # its first and last temperature, in mean costs of travel to a customer
    cold: float = _number(0.015, 1e-9)
    relax: float | None = _number(0.1, 0.0, 1.0)  # the share of iterations that should meet each relaxed rule
    generosity: float = _number(0.0)  # the share by which prizes at first count for more
    focus: int = _number(0, 0)  # iterations for which steps stay near one customer

    # The course of the search.
    first_plan: str = fields.field(fields.one_of("insertion", "savings", "sweep", "enumeration"), default="insertion")
    rescue: float = _number(0.3, 0.0, 1.0)  # the budget of `serve_everyone` while there is no plan, beside the runs' 1
    shed: float = _number(0.0, 0.0, 100.0)  # and that of `shed_vehicles`
    warm_up: float = _number(0.25)  # and that of a run before it
    attempts: int = _number(1, 1, 1000)  # in which it starts afresh from the best plan
    shed_removed: float = _number(8.0, 1.0)  # its own `removed`, `longest_string`, `scattered` and `blink`
    shed_string: int = _number(3, 1)
    shed_scattered: float = _number(0.4)
    shed_blink: float = _number(0.08, 0.0, 1.0)
    runs: int = _number(1, 1)  # for each job
    rounds: bool = fields.field(fields.flag, default=False)  # whether two rounds of half as many runs follow
    pool: int = _number(0, 0)  # routes that the runs of a round keep between them, to recombine; 0 for none
    recombine: float = _number(0.04, 0.0, 1.0)  # the share of each round's budget that goes to that
    round_cold: float = _number(4.0, 1e-9)  # times `cold`, at which a run of the first two rounds ends
    last_hot: float = _number(0.4, 1e-9)  # times `hot` and `cold`, for the last round
    last_cold: float = _number(2.0, 1e-9)
    polish: float = _number(0.02, 0.0, 1.0)  # the share of the budget for a last run, with no rule relaxed
    polish_hot: float = _number(0.03, 1e-9)
    polish_cold: float = _number(0.002, 1e-9)
    patience: int = _number(2000, 1)  # iterations with no gain, after which that run may end at the `goal`
    goal: float = _number(-fields.LARGEST, -fields.LARGEST)  # a proved bound, at which there is no more to find
    jobs: int = _number(1, 1, 1024)


AMPLE = 2000  # steps for each customer, from which recombining routes pays for its time
_RATE = 120_000  # steps a second, about: it only turns a time limit into a number of runs and a temperature
_SLOWER = {"soft_deadlines": 4, "breaks": 4, "shipments": 3, "reloads": 2, "own_rules": 2}  # times, for a step
_UNTRADED = {"makespan", "windows", "split_service", "shipments", "reloads"}  # which the trades would mostly break
_MENDED_LATE = {"split_service", "missing_arcs", "own_rules"}  # under which a plan can get cheaper as it is completed
# Times the usual temperatures; the first that applies wins.
_HEAT = {"makespan": 4.0, "split_service": 0.5, "windows": 3.0, "reloads": 3.0, "missing_arcs": 2.0, "pickups": 2.0}
_SCARCE_HEAT = 1.7  # the same, where vehicle types must find their routes
_TRIPS_HEAT = 1.8  # and for a makespan with reloads
# That freezes early, so it ends at this many times the last temperature; less, beyond so many customers, as a larger
# plan does not come upon its best by wandering.
_WARM_END, _WANDERING, _COOL_END = 20, 80, 6
_WINDOWS_START, _WINDOWS_END = 0.7, 2  # times the first and last temperatures: windows leave a narrow useful range
_LONG_ROUTE = 50  # visits, from which Lin-Kernighan pays
_LONGISH_ROUTE = 30  # and from which the trades cost more than they bring, in a large plan
_LONG_HEAT = 3.0  # times the temperatures, on such routes
_LARGE_HOT, _LARGE_COLD = 4.0, 0.03  # the temperatures for such a large plan
_CACHED = 1500  # customers; a larger plan outgrows the processor's cache
_FOCUS = 200
_HUGE = 30_000  # customers, beyond which a bound and savings take too long
_SAVINGS = 30  # unless the budget has so many steps for each customer
_DOMINANT = 10  # times a round trip, from which a vehicle's fixed cost is worth a search of its own
_TINY = 2  # mean demands; routes of vehicles that hold fewer seldom merge by themselves
_SPARSE = 0.2  # the share of arcs under which a feasible plan is a puzzle, and needs one long run
_SHED = 1.0  # as long as the runs, since a vehicle then outweighs any distance
_AMPLE_SHED = 3.0  # and in an ample budget, in which the runs soon find all that there is
_ATTEMPT, _MOST_ATTEMPTS = 650, 16  # steps for each customer, after which a fresh attempt has better chances
_FEW_ROUTES = 30  # steps for each customer, for each customer of a depot, from which short runs pay
_BRIEF_ROUTES = 5  # and from which a few do, where windows and a limit on duration keep routes short
_LONG_RUN, _SHORT_RUN, _SHORTEST_RUN = 5000, 1000, 400  # steps for each customer
_MOST_LONG_RUNS, _MOST_SHORT_RUNS = 8, 64
_MELT, _FREEZE = 250, 500  # steps for each customer that a run needs to start as hot, and end as warm, as usual


def default_budget(instance: Instance) -> Stop:
    return seconds(1 + math.sqrt(len(instance.customers)) / 10)


def auto_settings(instance: Instance, *, stop: StopLike | None = None, jobs: int = 1) -> AutoSettings:
    """The settings for an instance of this size, rules and route length, and for this budget.

    >>> settings = auto_settings(instance, stop=iterations(100_000))
    >>> settings.rounds, settings.runs
    (True, 16)
    """
    rule, size = default_budget(instance) if stop is None else stop, max(len(instance.customers), 1)
    rate = _RATE / max([1, *(_SLOWER.get(name, 1) for name in instance.rules)])
    steps = min(rule.iterations / jobs, rule.seconds * rate) if isinstance(rule, Stop) else math.inf
    settings = AutoSettings(jobs=jobs, patience=20 * size, focus=_FOCUS * (size > _CACHED))
    if has_bound(instance) and size <= _HUGE:
        settings = attrs.evolve(settings, goal=min(lower_bound(instance), fields.LARGEST))
    settings = _for_length(instance, _for_rules(instance, settings), steps)
    return _for_effort(instance, settings, AMPLE if steps == math.inf else steps / size)


def _for_rules(instance: Instance, settings: AutoSettings) -> AutoSettings:
    rules, changes = instance.rules, dict[str, Any]()
    heat = next((heat for name, heat in _HEAT.items() if name in rules), 1.0)
    if rules & _MENDED_LATE:
        changes |= {"hasty": False}
    if rules & _UNTRADED:
        changes |= {
            "cross_exchange": 0,
            "swap_star": 0,
            "relax": 0.2,
            "resplit": 2 * (rules & _UNTRADED == {"split_service"}),
        }
    elif "limited_fleet" in rules:
        heat = _SCARCE_HEAT
    if "windows" in rules:
        changes |= {"exchange_strings": 50, "exchange_tails": 5, "crossed": 0.5, "longest_string": 6}
        if len(set(map(tuple, instance.capacities))) == 1 or not any(k.fixed_cost for k in instance.vehicle_types):
            changes |= {"invest": 0, "open_route": 0, "refit": 0}
        if rules <= CLASSIC:  # short strings from many routes make room in time
            changes |= {"removed": 10, "longest_string": 5, "blink": 0.02, "rehome": 1}
            changes |= {"polish": 0.03, "polish_hot": 0.1, "polish_cold": 0.01}
            changes |= {"round_cold": 1.3, "last_hot": 0.35, "last_cold": 1}
            settings = attrs.evolve(settings, hot=settings.hot * _WINDOWS_START, cold=settings.cold * _WINDOWS_END)
    if "makespan" in rules:
        changes |= {"removed": 13}
    if rules & {"pickups", "windows", "missing_arcs"} == {"pickups"}:  # the load on the way ties a whole route together
        changes |= {"removed": 15, "longest_string": 30}
    if "split_service" in rules:
        changes |= {"removed": 5, "rebalance": True}
    if {"mixed_fleet", "limited_fleet"} <= rules:
        changes |= {"exchange_types": 5 if "windows" in rules else 20}
    if {"split_service", "missing_arcs"} <= rules:  # a customer may be the only way to another
        changes |= {"divide": 10}
    if "mixed_fleet" in rules and instance.capacities[:, 0].min() < _TINY * instance.demands.sum() / max(
        len(instance.customers), 1
    ):
        changes |= {"regroup": 30}
    if "shipments" in rules and 2 * len(instance.shipments) > len(instance.customers) / 2:
        changes |= {"exchange_tails": 0, "exchange_strings": 0, "crossed": 0}
    if "reloads" in rules:
        changes |= {"place_reloads": 5, "exchange_strings": 50}
    if {"reloads", "makespan"} <= rules:  # a route then passes its depot often, and a trip is short
        heat, warm = _TRIPS_HEAT, max(_WARM_END * min(_WANDERING / max(len(instance.customers), 1), 1), _COOL_END)
        changes |= {"trips": 0.3, "crossed": 0.3, "removed": 10, "exchange_types": 8, "exchange_tails": 10}
        changes |= {"relax": 0.4, "polish": 0.06, "polish_hot": 0.2, "open_route": 0.02}
        changes |= {"rehome": 0, "invest": 0, "refit": 0} | ({} if "windows" in rules else {"exchange_strings": 0})
        settings = attrs.evolve(settings, cold=settings.cold * warm)
    if "missing_arcs" in rules:  # an insertion that keeps the rules needs two arcs, and seldom finds them
        changes |= {"exchange_strings": 60, "rescue": 0}
    if _is_sparse(instance):
        changes |= {
            "removed": 5,
            "exchange_tails": 100,
            "cross_exchange": 0,
            "swap_star": 0,
            "exchange_strings": 0,
            "resplit": 0,
        }
        if rules <= CLASSIC - {"split_service"}:
            changes |= {"first_plan": "enumeration"}
    if "prizes" in rules:
        changes |= {"add_optional": 10, "generosity": 0.5}
    if rules & {"windows", "shipments"} and _fixed_costs_dominate(instance):
        changes |= {"shed": _SHED, "remove_vehicle": 0.5}
    return attrs.evolve(settings, hot=settings.hot * heat, cold=settings.cold * heat, **changes)


def _fixed_costs_dominate(instance: Instance) -> bool:
    sample = range(len(instance.depots), len(instance.depots) + min(len(instance.customers), 200))
    trips = [trip for place in sample if (trip := 2 * instance.distance(0, place)) < math.inf]
    if instance.objective == "makespan" or not trips:
        return False
    return all(kind.fixed_cost > _DOMINANT * kind.distance_cost * np.mean(trips) for kind in instance.vehicle_types)


def _is_sparse(instance: Instance) -> bool:
    return any(np.isfinite(matrix).mean() < _SPARSE for matrix in instance._matrices.values())


def _route_length(instance: Instance) -> float:
    """About how many visits a route has, where only capacity and the fleet's size set that."""
    loads = instance.demands.sum() / max(1e-9, instance.capacities[:, 0].max())
    vehicles = sum(math.inf if kind.count is None else kind.count for kind in instance.vehicle_types)
    return len(instance.customers) / max(vehicles if instance.objective == "makespan" else loads, 1)


def _for_length(instance: Instance, settings: AutoSettings, steps: float) -> AutoSettings:
    rules, length = instance.rules, _route_length(instance)
    if rules <= {"makespan", "limited_fleet", "open_routes"} and length >= _LONG_ROUTE:
        if length < len(instance.customers):
            return attrs.evolve(
                settings,
                first_plan="sweep",
                optimise_routes=0.05,
                kicks=0.1,
                exchange_strings=30,
                hot=_LONG_HEAT * settings.hot,
                cold=_LONG_HEAT * settings.cold,
            )
        alone: dict[str, Any] = dict.fromkeys(("cross_exchange", "swap_star", "exchange_tails", "resplit"), 0)
        return attrs.evolve(settings, first_plan="sweep", optimise_routes=1, kicks=1, hot=settings.cold, **alone)
    if length >= _LONGISH_ROUTE and len(instance.customers) > _CACHED and settings.swap_star:
        # The trades walk both routes; and the depot's legs, which are few, add little to the temperatures' unit.
        settings = attrs.evolve(settings, swap_star=10, cross_exchange=30, hot=_LARGE_HOT, cold=_LARGE_COLD)
    simple = {
        "capacity",
        "mixed_fleet",
        "several_depots",
        "home_depots",
        "depot_windows",
        "open_routes",
        "max_duration",
    }
    if (
        rules <= simple | {"split_service", "regions"}
        and length < 4 * _LONG_ROUTE
        and (len(instance.customers) <= _HUGE or steps >= _SAVINGS * len(instance.customers))
    ):
        return attrs.evolve(settings, first_plan="savings")
    return settings


def _for_effort(instance: Instance, settings: AutoSettings, effort: float) -> AutoSettings:
    """Long runs or, where `effort` (steps for each customer) is large for the size, three rounds of short runs."""
    if settings.shed and effort >= AMPLE:
        settings = attrs.evolve(settings, shed=_AMPLE_SHED, attempts=int(min(effort / _ATTEMPT, _MOST_ATTEMPTS)))
    brief = {"windows", "max_duration"} <= instance.rules <= CLASSIC  # such routes pay for recombining sooner
    pools = (
        effort >= AMPLE / (1 + brief)
        and not instance.rules & {"makespan", "split_service"}
        and settings.first_plan != "sweep"
    )
    # Short runs pay where plans have few routes to recombine, or fall into a part for each depot.
    parts = 1 if "windows" in instance.rules else len(instance.depots)
    if pools and not _is_sparse(instance) and effort >= _FEW_ROUTES * len(instance.customers) / parts:
        runs = int(min(max(effort / _SHORT_RUN, min(effort / _SHORTEST_RUN, _MOST_LONG_RUNS)), _MOST_SHORT_RUNS))
        return attrs.evolve(settings, rounds=True, runs=runs, pool=24_000, recombine=0.21, first_plan="insertion")
    if pools and brief and not _is_sparse(instance) and effort >= max(_BRIEF_ROUTES * len(instance.customers), AMPLE):
        return attrs.evolve(settings, rounds=True, runs=int(effort / _SHORT_RUN), pool=8000, recombine=0.12)
    return attrs.evolve(
        settings,
        runs=1 if _is_sparse(instance) else int(max(min(effort / _LONG_RUN, _MOST_LONG_RUNS), 1)),
        pool=8000 * pools,
        hot=max(settings.hot * min(effort / _MELT, 1), settings.cold / 2),
        cold=settings.cold * min(max(effort / _FREEZE, 0.2), 1),
    )
