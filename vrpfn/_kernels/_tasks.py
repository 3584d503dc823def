"""The one way into the kernels: with a single entry point, each is compiled once and all load from one file."""

import math

from vrpfn._kernels._codes import (
    APPLY,
    ARCS,
    BEGIN,
    DONE,
    EXPORT,
    EXPORT_BEST,
    LIST,
    LOAD,
    PRICE,
    RUN,
    SEARCH,
    SET_TOUR,
    SET_UP,
    SPLIT,
    STANDING,
)
from vrpfn._kernels._copies import export, load, save_loose, set_up
from vrpfn._kernels._data import Work
from vrpfn._kernels._loop import begin, search
from vrpfn._kernels._measure import missing_arcs
from vrpfn._kernels._moves import apply, effect, list_moves, visit_at
from vrpfn._kernels._plan import breaches, objective, tidy
from vrpfn._kernels._shapes import lay_out, variants
from vrpfn._kernels._split import follow_labels, label_from, list_arcs
from vrpfn._kernels._steps import run
from vrpfn._kernels.runtime.jit import entry, kernel


@kernel
def _one_move(w: Work, applies: bool) -> bool:
    """Price or apply the move in `numbers`, if there is such a move. The price goes to `reals`."""
    u, v, variant = visit_at(w, w.numbers[0], w.numbers[1]), visit_at(w, w.numbers[2], w.numbers[3]), w.numbers[4]
    w.exhaustive = False
    if variant >= variants(w, w.root, u, v) or not lay_out(w, w.root, u, v, variant):
        return False
    change, before = effect(w, w.root, u), objective(w)
    if change.penalty == math.inf:
        return False
    w.reals[0] = change.objective
    if applies or w.synchronised:  # a common window can pass a delay on to any route
        apply(w)
        w.reals[0] = objective(w) - before
    for c in range(w.change_count):
        if w.gapped and missing_arcs(w, w.changes[c].draft):
            w.reals[0] = math.inf
    return True


@entry
def perform(w: Work, task: int, first: int, second: int) -> int:
    if task == SEARCH:
        return search(w)
    if task == RUN:
        return run(w)
    if task == LOAD:
        return load(w)
    if task == EXPORT or task == EXPORT_BEST:
        return export(w, w.best if task == EXPORT_BEST else save_loose(w))
    if task == LIST:
        return list_moves(w, w.root, visit_at(w, first, second), w.given > 0)
    if task == PRICE or task == APPLY:
        return _one_move(w, task == APPLY)
    if task == ARCS:
        return list_arcs(w, first, second)
    if task == SPLIT:
        for start in range(first, min(first + w.given, second)):
            label_from(w, start, second)
        if first + w.given >= second:
            follow_labels(w, second)
            tidy(w)
    elif task == SET_TOUR:
        for stop in range(first):
            w.labels[stop].place = w.places[w.depots + w.numbers[stop]]
    elif task == STANDING:
        w.reals[0], w.reals[1], w.reals[2] = breaches(w), objective(w), w.totals.finish if w.makespan else 0.0
    elif task == BEGIN:
        begin(w)
    elif task == SET_UP:
        set_up(w)
    return DONE
