"""The prices at which a relaxed search may break rules, and how it steers them."""

from vrpfn._kernels._data import Work
from vrpfn._kernels._plan import objective
from vrpfn._kernels.runtime.jit import kernel

PERIOD = 100  # iterations between two changes of the prices
_LENDING = 0.75  # until this progress, vehicles beyond the counts can be had at a toll
_BORROWED = 0.5, 0.05  # the mean excess of each type that the tolls aim for, at the start and the end of lending
_STRAIN = 0.6  # the part of overload's price that grows with the route's cost, so that far routes keep in bounds too
_STEEPNESS = 0.3  # for each mean demand of overload, so that a low price does not tempt the plan to drop a vehicle
_NIMBLE = 100  # customers; a larger plan needs longer to answer to a price, which must therefore move more slowly
_STEERINGS = 150  # but in a whole run, prices can move as far as this many changes at full pace would take them
_BAR = 0.988  # of the best makespan: every route that ends later pays, not only the last


@kernel
def may_lend(w: Work) -> bool:
    """A borrowed vehicle can be hard to give back, so there must be a feasible plan to fall back on."""
    return w.relaxed and w.best_feasible and w.judge.progress < _LENDING


@kernel
def _set_prices(w: Work) -> None:
    unit = max(objective(w) / max(w.customers, 1), 1e-9) if w.count else w.absent / (w.customers + 2) ** 2
    strain, busy = 0.0 if w.makespan else _STRAIN, w.totals.finish
    w.load_price, w.strain = w.load_pressure * (1 - strain) * unit / w.mean_demand, w.load_pressure * strain
    w.time_price = w.time_pressure * (unit * w.customers / busy if busy > 0 and not w.makespan else 1.0)
    w.bar = _BAR * w.best_objective if w.best_feasible else _BAR * objective(w)


@kernel
def open_prices(w: Work) -> None:
    w.load_pressure, w.time_pressure, w.fault_price = 4.0, 4.0 if w.makespan else 30.0, w.absent / 4
    w.fits, w.on_time, w.steepness = 0, 0, _STEEPNESS / w.mean_demand
    _set_prices(w)
    for k in range(len(w.kinds)):
        w.kinds[k].toll = max(0.2 * objective(w) / w.count, 1e-9 * w.absent) if w.count else w.fault_price


@kernel
def _steered(w: Work, pressure: float, met: int, rate: float) -> float:
    if met >= w.aim * PERIOD:
        return max(pressure * (1 - rate / 2), 0.05)
    if w.best_feasible:
        return min(pressure * (1 + rate), 1e7)
    # At a very high price the search cannot cross a ridge, so one that has found no feasible plan begins low again.
    return pressure * 1.3 if pressure < 1e7 else 1.0


@kernel
def steer_prices(w: Work) -> None:
    """Raise the price of a rule that too few plans have met lately, and lower it otherwise."""
    pace = min(max(_NIMBLE / max(w.customers, 1), _STEERINGS * PERIOD * w.pace), 1.0)
    borrowed = _BORROWED[0] * (_BORROWED[1] / _BORROWED[0]) ** (w.judge.progress / _LENDING)
    w.load_pressure = _steered(w, w.load_pressure, w.fits, 0.1 * pace)
    w.time_pressure = _steered(w, w.time_pressure, w.on_time, 0.2)
    w.fits = w.on_time = 0
    _set_prices(w)
    for k in range(len(w.kinds)):
        kind = w.kinds[k]
        if not may_lend(w):
            kind.toll = min(kind.toll * 1.05, w.fault_price) if kind.spare < 0 or w.best_feasible else kind.toll
        elif kind.spare <= 0:
            kind.toll = min(kind.toll * (1 + 0.06 * pace * (min(-kind.spare, 3) - borrowed)), w.fault_price)
