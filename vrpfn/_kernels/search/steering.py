"""The prices at which a relaxed search may break rules, and how it steers them."""

from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import objective
from vrpfn._kernels.state.work import Work

PERIOD = 100  # iterations between two changes of the prices
_LENDING = 0.75  # until this progress, vehicles beyond the counts can be had at a rent
_BORROWED = 0.5, 0.05  # the mean excess of each type that the rents aim for, at the start and the end of lending
_STRAIN = 0.6  # the part of overload's price that grows with the route's cost, so that far routes keep in bounds too
_STEEPNESS = 0.3  # for each mean demand of overload, so that a low price does not tempt the plan to drop a vehicle
_NIMBLE = 100  # customers; a larger plan needs longer to answer to a price, which must therefore move more slowly
_STEERINGS = 150  # but in a whole run, prices can move as far as this many changes at full pace would take them
_BAR = 0.988  # of the best makespan: every route that ends later pays, not only the last
_IDLE_BAR = 0.85  # the same while a vehicle is idle, so that it pays to halve one of several longest routes
_LOWEST, _HIGHEST = 0.05, 1e7  # pressure
_DESPERATE = 1.3  # the rise of a pressure in a period while no plan is feasible
_LOAD_RATE, _TIME_RATE, _RENT_RATE = 0.1, 0.2, 0.06  # and otherwise
_RECALL = 1.05  # the rise of rents once lending is over
_GENEROUS = 0.6  # until this progress, prizes may count for more than they are
_ARC = 30  # the price of a missing arc while no plan is feasible, in mean costs of a customer
_ARC_HOT, _ARC_COLD = 0.5, 0.12  # the least temperature then, in those prices: it falls, and begins again
_ARC_CYCLE = 60  # after so many periods
_FIRST_RENT = 0.2  # of a mean route's cost


@kernel
def may_lend(w: Work) -> bool:
    """A borrowed vehicle can be hard to give back, so there must be a feasible plan to fall back on.

    Under makespan a further vehicle is worth so much that the search would learn nothing from having it.
    """
    return not w.problem.makespan and w.prices.relaxed and w.search.best_feasible and w.search.judge.progress < _LENDING


@kernel
def _may_open(w: Work) -> bool:
    """Whether a vehicle is idle, early in the search."""
    for k in range(len(w.problem.vehicles)):
        if w.problem.vehicles[k].spare > 0:
            return w.search.judge.progress < _LENDING
    return False


@kernel
def _set_prices(w: Work) -> None:
    unit = (
        max(abs(objective(w)) / max(w.problem.customers, 1), 1e-9)
        if w.plan.count
        else w.problem.absent / (w.problem.customers + 2) ** 2
    )
    strain, busy = 0.0 if w.problem.makespan else _STRAIN, w.plan.totals.finish
    w.prices.load, w.prices.strain = (
        w.search.load_pressure * (1 - strain) * unit / w.problem.mean_demand,
        w.search.load_pressure * strain,
    )
    w.prices.time = w.search.time_pressure * (
        unit * w.problem.customers / busy if busy > 0 and not w.problem.makespan else 1.0
    )
    w.prices.generosity = w.search.generosity * max(1 - w.search.judge.progress / _GENEROUS, 0.0)
    # While no plan is feasible, missing arcs are all that counts, and the search is hot enough to pass over one.
    stuck = w.problem.gapped and not w.search.best_feasible and w.plan.count > 0
    w.prices.fault = min(_ARC * unit, w.problem.absent / 4) if stuck else w.problem.absent / 4
    heat = _ARC_HOT * (_ARC_COLD / _ARC_HOT) ** (w.search.iteration // PERIOD % _ARC_CYCLE / _ARC_CYCLE)
    w.search.judge.coolest = heat * w.prices.fault if stuck else 0.0
    w.prices.excess = w.search.excess_pressure * unit
    w.prices.bar = (_IDLE_BAR if w.problem.makespan and _may_open(w) else _BAR) * (
        w.search.best_objective - w.search.best.totals.surcharge
        if w.search.best_feasible
        else objective(w) - w.plan.totals.surcharge
    )


@kernel
def open_prices(w: Work) -> None:
    w.search.load_pressure, w.search.time_pressure, w.prices.fault = (
        4.0,
        4.0 if w.problem.makespan else 30.0,
        w.problem.absent / 4,
    )
    w.search.excess_pressure = 4.0
    w.search.fits, w.search.on_time, w.search.within, w.prices.steepness = 0, 0, 0, _STEEPNESS / w.problem.mean_demand
    _set_prices(w)
    for k in range(len(w.problem.vehicles)):
        w.problem.vehicles[k].rent = (
            max(_FIRST_RENT * objective(w) / w.plan.count, 1e-9 * w.problem.absent) if w.plan.count else w.prices.fault
        )


@kernel
def _steered(w: Work, pressure: float, met: int, rate: float) -> float:
    if met >= w.search.aim * PERIOD:
        return max(pressure * (1 - rate / 2), _LOWEST)
    if w.search.best_feasible:
        return min(pressure * (1 + rate), _HIGHEST)
    # At a very high price the search cannot cross a ridge, so one that has found no feasible plan begins low again.
    return pressure * _DESPERATE if pressure < _HIGHEST else 1.0


@kernel
def steer_prices(w: Work) -> None:
    """Raise the price of a rule that too few plans have met lately, and lower it otherwise."""
    pace = min(max(_NIMBLE / max(w.problem.customers, 1), _STEERINGS * PERIOD * w.search.pace), 1.0)
    borrowed = _BORROWED[0] * (_BORROWED[1] / _BORROWED[0]) ** (w.search.judge.progress / _LENDING)
    w.search.load_pressure = _steered(w, w.search.load_pressure, w.search.fits, _LOAD_RATE * pace)
    w.search.time_pressure = _steered(w, w.search.time_pressure, w.search.on_time, _TIME_RATE)
    w.search.excess_pressure = _steered(w, w.search.excess_pressure, w.search.within, _TIME_RATE)
    w.search.fits = w.search.on_time = w.search.within = 0
    _set_prices(w)
    for k in range(len(w.problem.vehicles)):
        vehicle = w.problem.vehicles[k]
        if not may_lend(w):
            vehicle.rent = (
                min(vehicle.rent * _RECALL, w.prices.fault)
                if vehicle.spare < 0 or w.search.best_feasible
                else vehicle.rent
            )
        elif vehicle.spare <= 0:
            vehicle.rent = min(
                vehicle.rent * (1 + _RENT_RATE * pace * (min(-vehicle.spare, 3) - borrowed)), w.prices.fault
            )
