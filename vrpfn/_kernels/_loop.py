"""The search loop: make a step, score it, judge it, and keep it or go back."""

import math

from vrpfn._kernels._accept import decide
from vrpfn._kernels._codes import DONE, PYTHON, WANTS_TERM, WANTS_VERDICT
from vrpfn._kernels._copies import restore, save
from vrpfn._kernels._data import Work
from vrpfn._kernels._plan import breaches, objective, reprice
from vrpfn._kernels._pool import collect
from vrpfn._kernels._prices import PERIOD, open_prices, steer_prices
from vrpfn._kernels._random import fold, fraction
from vrpfn._kernels._steps import enter, run
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL

_FRESH, _STEPPING, _SCORING, _JUDGED = range(4)
_BEST, _BETTER, _ACCEPTED, _REJECTED = range(4)
_LAST = 0.6  # the weight of the last finish, against that of all finishes past the bar


@kernel
def score(w: Work) -> float:
    """What acceptance compares: the objective, the price of broken rules and, under makespan, the other routes."""
    value = objective(w)
    if w.makespan and w.relaxed:
        value = _LAST * value + (1 - _LAST) * w.bar
        for r in range(w.count):
            value += (1 - _LAST) * max(w.routes[r].figures.finish - w.bar, 0.0)
    return value + w.weight * w.totals.finish + breaches(w) + w.extra + w.absent * w.vetoed


@kernel
def _harm(w: Work) -> float:
    """How much the plan breaks, whatever the prices are."""
    totals = w.totals
    harm = w.unserved_count + totals.faults + w.surplus + w.vetoed
    harm += 1e-3 * totals.overloaded + totals.overload / w.mean_demand if totals.overloaded else 0.0
    return harm + 1e-3 * totals.late + totals.overtime * w.customers / (totals.finish + 1e-9) if totals.late else harm


@kernel
def _note_best(w: Work) -> bool:
    """Save the plan if it is the best so far: feasible first, then by objective, then by total time."""
    harm, value = _harm(w), objective(w) + w.extra
    feasible = harm == 0
    tie = (w.totals.finish if w.makespan else 0.0) if feasible else harm
    lower, shorter = value < w.best_objective * (1 - 1e-11), tie < w.best_tie * (1 - 1e-11)
    if feasible != w.best_feasible:
        better = feasible
    elif feasible:
        better = lower or (shorter and value <= w.best_objective)
    else:
        better = shorter or (lower and tie <= w.best_tie)
    if better:
        save(w, w.best)
        w.best_objective, w.best_tie, w.best_feasible, w.improved_at = value, tie, feasible, w.iteration
        w.judge.scale = _scale(w)
    return better


@kernel
def _scale(w: Work) -> float:
    """The mean cost of travel to a customer, by which acceptance rules fit themselves to the instance."""
    travel = w.totals.travel if w.totals.travel > 1e-9 * objective(w) else objective(w)
    return (travel * 2 * w.weight if w.makespan else travel) / max(w.customers - w.unserved_count, 1)


@kernel
def begin(w: Work) -> None:
    """Start a search from the working plan."""
    w.iteration, w.stage = 0, _FRESH
    w.best_objective, w.best_tie, w.best_feasible = math.inf, math.inf, False
    if w.relaxed:
        open_prices(w)
    reprice(w)
    save(w, w.kept)
    _note_best(w)
    w.judge.current = w.judge.best = score(w)
    w.current_extra = w.extra + w.absent * w.vetoed


@kernel
def _rescore(w: Work) -> None:
    if w.relaxed:
        steer_prices(w)
    reprice(w)
    w.kept.totals, w.extra, w.vetoed = w.totals, w.current_extra, False
    w.judge.current = score(w)


@kernel
def _credit(w: Work, outcome: int) -> None:
    """Count the outcome for each chosen part, and let the weights of adaptive choices follow it."""
    while w.chosen:
        op, w.chosen = w.chosen, w.chosen.chosen
        op.outcomes[outcome] += 1
        reward = 25.0 if outcome == _BEST else 5.0 if outcome == _BETTER else 1.0 if outcome == _ACCEPTED else 0.1
        op.weight += op.parent.a * (reward - op.weight)


@kernel
def _conclude(w: Work) -> None:
    judge = w.judge
    w.iteration += 1
    better = judge.candidate < judge.current - 1e-11 * abs(judge.current)
    outcome = _REJECTED if not judge.verdict else _BETTER if better else _ACCEPTED
    hopeful = better or judge.verdict or w.makespan or w.totals.cost + w.extra < w.best_objective or not w.best_feasible
    _credit(w, _BEST if hopeful and _note_best(w) else outcome)
    if w.pool.width and abs(judge.candidate - judge.current) > 1e-11 * judge.current:
        collect(w, judge.candidate)
    if judge.verdict:
        save(w, w.kept)
        judge.current, w.current_extra = judge.candidate, w.extra + w.absent * w.vetoed
        judge.best = min(judge.best, judge.candidate)
    else:
        restore(w, w.kept)
    w.fits += w.totals.overloaded == 0
    w.on_time += w.totals.late == 0
    judge.iteration, judge.progress = w.iteration, min(judge.progress + w.pace, 1.0)
    if w.iteration % PERIOD == 0:
        _rescore(w)


@kernel
def search(w: Work) -> int:
    """Iterate until a limit is reached or Python is needed; the next call goes on from there."""
    judge = w.judge
    while True:
        if w.stage == _FRESH:
            reached = w.best_feasible and w.best_objective <= w.goal
            if w.iteration >= w.last_iteration or w.iteration - w.improved_at >= w.idle_limit or reached:
                return DONE
            if w.dwell and w.customers and w.iteration % w.dwell == 0:
                w.centre = w.places[w.depots + int(fraction(fold(fold(w.key, w.iteration), 2)) * w.customers)]
            w.chosen = NULL
            enter(w, w.root, fold(fold(w.key, w.iteration), 0))
            w.stage = _STEPPING
        if w.stage == _STEPPING:
            need = run(w)
            if need:
                return need
            w.stage = _SCORING
            if w.asks:
                return WANTS_TERM
        if w.stage == _SCORING:
            judge.candidate, judge.seed, w.stage = score(w), fold(fold(w.key, w.iteration), 1), _JUDGED
            if judge.code == PYTHON:
                return WANTS_VERDICT
            judge.verdict = decide(judge)
        _conclude(w)
        w.stage = _FRESH
