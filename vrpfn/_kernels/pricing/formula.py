"""The one cost formula: what a route's figures cost, and the price of the rules that they break."""

from vrpfn._kernels.rules.arcs import greater
from vrpfn._kernels.runtime.jit import inlined
from vrpfn._kernels.state.routes import Figures, Terms, Vehicle
from vrpfn._kernels.state.work import Work
from vrpfn.evaluation._timetable import SLACK

CLOCK_NOISE = 1e-15  # of a clock's reading: what rounding can add to a duration
_SUM_NOISE = 1e-13  # of a long sum; the evaluator allows ten times as much


@inlined
def lowered(value: float, share: float) -> float:
    """What another value must be under, to be lower by more than rounding. A user's rule can make costs negative."""
    return value * (1 - share if value > 0 else 1 + share)


@inlined
def breach(value: float, limit: float, unit: float) -> float:
    """By how much a value is over its limit, if that counts, in another unit. No unit makes it too small to count."""
    return greater((value - limit) * unit, SLACK) if value - limit > SLACK + _SUM_NOISE * value else 0.0


@inlined
def overload(vehicle: Vehicle, figures: Figures) -> float:
    over = figures.load - vehicle.capacity
    return figures.spill + (over if over > SLACK + _SUM_NOISE * figures.load else 0.0)


@inlined
def time_warp(vehicle: Vehicle, figures: Figures) -> float:
    """How much time the route would have to win back, to keep its windows and its limit."""
    late, longer = figures.lateness, figures.duration - vehicle.longest
    late = late if late > SLACK + _SUM_NOISE * figures.finish else 0.0
    return late + longer if longer > SLACK + CLOCK_NOISE * figures.finish else late


@inlined
def overload_price(w: Work, vehicle: Vehicle, length: float) -> float:
    return w.prices.load + w.prices.strain * (vehicle.fixed + vehicle.rate * length) * vehicle.per_load


@inlined
def cost(vehicle: Vehicle, figures: Figures) -> float:
    return vehicle.fixed + vehicle.rate * figures.length + figures.surcharge


@inlined
def penalty(w: Work, vehicle: Vehicle, figures: Figures) -> float:
    prices, over = w.prices, overload(vehicle, figures)
    price = overload_price(w, vehicle, figures.length) * over * (1 + prices.steepness * over)
    price += prices.fault * figures.faults + prices.excess * figures.excess
    return price + prices.time * time_warp(vehicle, figures) if w.problem.timed else price


@inlined
def worth(w: Work, vehicle: Vehicle, figures: Figures) -> float:
    """What a route adds to the plan's score."""
    return cost(vehicle, figures) + vehicle.weight * figures.finish + penalty(w, vehicle, figures)


@inlined
def share_of_objective(w: Work, vehicle: Vehicle, figures: Figures) -> float:
    """What a route would make the objective if it were the only one."""
    return figures.finish + figures.surcharge if w.problem.makespan else cost(vehicle, figures)


@inlined
def untimed(length: float, load: float) -> Figures:
    """The figures of a route of which only these two are known."""
    return Figures(length, load, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def grown(old: Figures, length: float, load: float, time: float, lateness: float) -> Figures:
    """The figures with so much more length, load and time, and with this lateness."""
    return Figures(
        old.length + length,
        old.load + load,
        lateness,
        old.duration + time,
        old.finish + time,
        old.faults,
        old.spill,
        old.surcharge,
        old.excess,
    )


@inlined
def with_terms(old: Figures, own: Terms) -> Figures:
    return Figures(
        old.length,
        old.load,
        old.lateness,
        old.duration,
        old.finish,
        old.faults,
        old.spill,
        old.surcharge + own.cost,
        old.excess + own.excess,
    )
