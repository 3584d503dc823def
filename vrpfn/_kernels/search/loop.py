"""The search loop: make a step, score it, judge it, and keep it or go back."""

import math

from vrpfn._kernels._codes import DONE, PYTHON, WANTS_TERM, WANTS_VERDICT
from vrpfn._kernels.pricing.score import score
from vrpfn._kernels.rules.arcs import greater
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.search.accept import decide, highest_accepted
from vrpfn._kernels.search.pool import collect
from vrpfn._kernels.search.steering import PERIOD, may_lend, open_prices, steer_prices
from vrpfn._kernels.search.tree import enter, run
from vrpfn._kernels.state.edits import objective, reprice, tidy
from vrpfn._kernels.state.random import fold, fraction
from vrpfn._kernels.state.snapshots import restore, save
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.ruin import empty_route, light_route

_FRESH, _STEPPING, _SCORING, _JUDGED = range(4)
_BEST, _BETTER, _ACCEPTED, _REJECTED = range(4)
_LEAST_REWARD = 1e-3  # so that no weight dies out
_ABSENCE = 0.002  # of the price of an unserved customer, added for each iteration that it has been so
_SHED_ABSENT = 3  # that price while shedding, in mean costs of travel: so low that routes stay short, and leave room
_SHED_AMONG = 8  # random routes, of which the lightest is given up


@kernel
def _harm(w: Work) -> float:
    """How much the plan breaks, whatever the prices are."""
    totals = w.plan.totals
    harm = w.plan.unserved_count + totals.faults + w.plan.surplus + w.plan.doubled + w.search.vetoed
    harm += 1e-3 * totals.exceeding + totals.excess if totals.exceeding else 0.0
    harm += 1e-3 * totals.overloaded + totals.overload / w.problem.mean_demand if totals.overloaded else 0.0
    return (
        harm + 1e-3 * totals.late + totals.time_warp * w.problem.customers / (totals.finish + 1e-9)
        if totals.late
        else harm
    )


@kernel
def _below(value: float, bar: float) -> bool:
    """By more than rounding: a tiny share, of which on a large clock still less counts."""
    return value + min(1e-11 * abs(value), max(1e-6, 1e-14 * abs(value))) < bar


@kernel
def _note_best(w: Work) -> bool:
    """Save the plan if it is the best so far: feasible first, then by objective, then by total time."""
    harm, value = _harm(w), objective(w) + w.search.extra
    feasible = harm == 0
    tie = (w.plan.totals.finish if w.problem.makespan else 0.0) if feasible else harm
    lower, shorter = _below(value, w.search.best_objective), _below(tie, w.search.best_tie)
    if feasible != w.search.best_feasible:
        better = feasible
    elif feasible:
        better = lower or (shorter and value <= w.search.best_objective)
    else:
        better = shorter or (lower and tie <= w.search.best_tie)
    if better:
        save(w, w.search.best)
        w.search.best_objective, w.search.best_tie, w.search.best_feasible, w.search.improved_at = (
            value,
            tie,
            feasible,
            w.search.iteration,
        )
        w.search.judge.scale = _scale(w)
        w.prices.shed_absent = _SHED_ABSENT * w.search.judge.scale * w.search.shedding
    return better


@kernel
def _scale(w: Work) -> float:
    """The mean cost of travel to a customer, by which acceptance rules fit themselves to the instance."""
    travel = w.plan.totals.travel if w.plan.totals.travel > 1e-15 * abs(objective(w)) else abs(objective(w))
    return (travel * 2 * w.problem.weight if w.problem.makespan else travel) / (
        w.plan.served or max(w.problem.customers, 1)
    )


@kernel
def begin(w: Work) -> None:
    """Start a search from the working plan."""
    w.search.iteration, w.search.stage, w.prices.in_search = 0, _FRESH, True
    w.search.best_objective, w.search.best_tie, w.search.best_feasible = math.inf, math.inf, False
    if w.prices.relaxed:
        open_prices(w)
    reprice(w)
    save(w, w.search.kept)
    _note_best(w)
    w.search.judge.current = w.search.judge.best = score(w)
    w.search.current_extra = w.search.extra + w.problem.absent * w.search.vetoed


@kernel
def _rescore(w: Work) -> None:
    if w.prices.relaxed:
        steer_prices(w)
    reprice(w)
    w.search.kept.totals, w.search.extra, w.search.vetoed = w.plan.totals, w.search.current_extra, False
    w.search.judge.current = score(w)


@kernel
def _credit(w: Work, outcome: int) -> None:
    """Count the outcome for each chosen part, and let the weights of adaptive choices follow their rewards."""
    while w.search.chosen:
        node, w.search.chosen = w.search.chosen, w.search.chosen.chosen
        node.outcomes[outcome] += 1
        choice = node.parent
        if len(choice.numbers):
            rate, segment = choice.numbers[0], choice.numbers[1]
            node.earned += choice.numbers[2 + outcome]
            node.uses += 1
            choice.part_uses += 1
            if choice.part_uses >= segment:
                choice.part_uses = 0
                for i in range(len(choice.parts)):
                    part = choice.parts[i]
                    part.weight += (
                        rate * (greater(part.earned / part.uses, _LEAST_REWARD) - part.weight) if part.uses else 0.0
                    )
                    part.earned, part.uses = 0.0, 0


@kernel
def _insist(w: Work) -> None:
    """Make those who are still unserved dearer to leave out. With none, a shedding search gives up a route."""
    if w.search.shedding and w.plan.count > 1 and not _harm(w):
        w.scratch.seed = fold(w.search.key, w.search.iteration)
        empty_route(w, light_route(w, _SHED_AMONG))
        tidy(w)
        w.prices.most_routes = w.plan.count
        save(w, w.search.kept)
    for i in range(w.plan.unserved_count):
        w.search.absences[w.plan.unserved[i]] += _ABSENCE
    w.search.extra, w.search.vetoed = w.search.current_extra, False
    w.search.judge.current = score(w)


@kernel
def _conclude(w: Work) -> None:
    judge = w.search.judge
    w.search.iteration += 1
    better = judge.candidate < judge.current - 1e-11 * abs(judge.current)
    outcome = _REJECTED if not judge.verdict else _BETTER if better else _ACCEPTED
    hopeful = (
        better
        or judge.verdict
        or w.problem.makespan
        or w.plan.totals.cost + w.plan.forfeited + w.search.extra < w.search.best_objective
        or not w.search.best_feasible
    )
    _credit(w, _BEST if hopeful and _note_best(w) else outcome)
    if w.search.pool.width and abs(judge.candidate - judge.current) > 1e-11 * abs(judge.current):
        collect(w, judge.candidate)
    if judge.verdict:
        save(w, w.search.kept)
        judge.current, w.search.current_extra = judge.candidate, w.search.extra + w.problem.absent * w.search.vetoed
        judge.best = min(judge.best, judge.candidate)
    else:
        restore(w, w.search.kept)
    w.search.fits += w.plan.totals.overloaded == 0
    w.search.on_time += w.plan.totals.late == 0
    w.search.within += w.plan.totals.exceeding == 0
    if len(w.search.absences):
        _insist(w)
    judge.iteration, judge.progress = w.search.iteration, min(judge.progress + w.search.pace, 1.0)
    if w.search.iteration % PERIOD == 0:
        _rescore(w)


@kernel
def search(w: Work) -> int:
    """Iterate until a limit is reached or Python is needed; the next call goes on from there."""
    judge = w.search.judge
    while True:
        if w.search.stage == _FRESH:
            reached = w.search.best_feasible and w.search.best_objective <= w.search.goal
            if (
                w.search.iteration >= w.search.last_iteration
                or w.search.iteration - w.search.improved_at >= w.search.idle_limit
                or reached
            ):
                return DONE
            if w.search.dwell and w.problem.customers and w.search.iteration % w.search.dwell == 0:
                w.prices.centre = w.problem.depots + int(
                    fraction(fold(fold(w.search.key, w.search.iteration), 2)) * w.problem.customers
                )
            w.search.chosen, w.prices.may_lend = NULL, may_lend(w)
            judge.seed = fold(fold(w.search.key, w.search.iteration), 1)
            if (w.prices.relaxed or len(w.search.absences)) and not (w.search.asks or w.problem.optional):
                w.prices.affordable = highest_accepted(judge)
            enter(w, w.search.root, fold(fold(w.search.key, w.search.iteration), 0))
            w.search.stage = _STEPPING
        if w.search.stage == _STEPPING:
            need = run(w)
            if need:
                return need
            w.search.stage = _SCORING
            if w.search.asks:
                return WANTS_TERM
        if w.search.stage == _SCORING:
            judge.candidate, w.search.stage = score(w), _JUDGED
            if judge.code == PYTHON:
                return WANTS_VERDICT
            judge.verdict = decide(judge)
        _conclude(w)
        w.search.stage = _FRESH
