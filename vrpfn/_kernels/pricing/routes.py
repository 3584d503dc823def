"""Pricing routes that belong to no plan."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft
from vrpfn._kernels.pricing.formula import penalty, share_of_objective
from vrpfn._kernels.rules.load import may_reload
from vrpfn._kernels.runtime.jit import entry
from vrpfn._kernels.state.edits import no_place
from vrpfn._kernels.state.work import Work


@entry
def price_routes(w: Work) -> None:
    """Read routes as `load` does. Over the first three of each one's `reals` go its price and the user's terms."""
    at, draft = 0, w.scratch.draft
    while at < w.scratch.given:
        begin_draft(
            w,
            draft,
            w.problem.vehicles[w.problem.vehicle_at[w.scratch.numbers[at]]],
            w.problem.places[w.scratch.numbers[at + 1]],
        )
        size, reload, sound = w.scratch.numbers[at + 2], no_place(), True
        for i in range(at + 3, at + 3 + size):
            if w.scratch.numbers[i] < 0:
                sound &= not reload and draft.count > 0 and i < at + 2 + size
                reload = w.problem.places[-1 - w.scratch.numbers[i]]
                sound &= w.problem.reloading and draft.vehicle.max_trips > 1 and may_reload(draft, reload)
                continue
            place = w.problem.places[w.problem.depots + w.scratch.numbers[i]]
            if place.stamp == draft.seen:
                sound = False
            else:
                extend_draft(w, draft, place, w.scratch.reals[i] if w.scratch.reals[i] >= 0 else place.demand, reload)
            reload = no_place()
        w.problem.measure(w, draft)
        sound &= not penalty(w, draft.vehicle, draft.figures)
        w.scratch.reals[at] = share_of_objective(w, draft.vehicle, draft.figures) if sound else math.inf
        w.scratch.reals[at + 1], w.scratch.reals[at + 2] = draft.own
        at += 3 + size
