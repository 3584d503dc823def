"""The way into the loop and the plan. Steps are compiled apart, and the loop calls them by address."""

from vrpfn._kernels._codes import (
    BEGIN,
    DONE,
    DOOMED,
    EXPORT,
    EXPORT_BEST,
    EXPORT_CURRENT,
    KEEP,
    LOAD,
    RUN,
    SEARCH,
    SET_UP,
    STANDING,
)
from vrpfn._kernels.pricing.score import score_of_routes
from vrpfn._kernels.runtime.jit import entry
from vrpfn._kernels.search.loop import begin, search
from vrpfn._kernels.search.tree import run
from vrpfn._kernels.state.edits import breaches, objective, reprice
from vrpfn._kernels.state.snapshots import export, load, save, save_loose, set_up
from vrpfn._kernels.state.work import Work


@entry
def perform(w: Work, task: int) -> int:
    if task == SEARCH:
        return search(w)
    if task == RUN:
        return run(w)
    if task == LOAD:
        return load(w)
    if task == EXPORT:
        return export(w, save_loose(w))
    if task == EXPORT_BEST or task == EXPORT_CURRENT:
        return export(w, w.search.best if task == EXPORT_BEST else w.search.kept)
    if task == DOOMED:
        return score_of_routes(w) > w.prices.affordable
    if task == KEEP:
        save(w, w.search.kept)
    elif task == STANDING:
        reprice(w)
        w.scratch.reals[0], w.scratch.reals[1], w.scratch.reals[2] = (
            breaches(w) + w.problem.absent * w.plan.unserved_count,
            objective(w),
            w.plan.totals.finish if w.problem.makespan else 0.0,
        )
    elif task == BEGIN:
        begin(w)
    elif task == SET_UP:
        set_up(w)
    return DONE
