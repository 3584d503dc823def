"""The pictures of a summary."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from vrpfn.experiments._figures import gap
from vrpfn.experiments._results import Run
from vrpfn.plot._style import axes_or_new, colour, frame, legend, short

_MOST_CURVES = 10
_DASHES = ("-", "--", "-.", ":")  # so that equal curves do not hide each other


def convergence(
    runs: Sequence[Run], variants: Sequence[str], references: Mapping[str, float], by: str, ax: Axes | None
) -> Axes:
    """Each curve starts when all its runs have a plan, so that it is a mean over the same runs throughout."""
    column, curves = ("seconds", "iterations").index(by), {}
    for variant in variants[:_MOST_CURVES]:
        own = [run for run in runs if run.variant == variant and run.trace and references.get(run.instance)]
        if own:
            traces = [np.array(run.trace) for run in own]
            moments = np.unique([*(m for t in traces for m in t[:, column]), max(getattr(r, by) or 0 for r in own)])
            moments = moments[moments >= max(trace[0, column] for trace in traces)]
            ratios = [
                trace[np.searchsorted(trace[:, column], moments, "right") - 1, 2] / references[run.instance]
                for run, trace in zip(own, traces, strict=True)
            ]
            curves[variant] = moments, 100 * (np.mean(ratios, axis=0) - 1)
    ax = _draw(ax, curves, variants, by, "mean gap (%)", marker="o")
    moments = np.concatenate([[], *(curve[0] for curve in curves.values())])
    if moments.any() and moments.max() > 100 * (least := moments[moments > 0].min()):
        ax.set_xscale("log") if moments.all() else ax.set_xscale("symlog", linthresh=least, linscale=0.3)
        ax.autoscale_view()
    return ax


def profile(runs: Sequence[Run], variants: Sequence[str], ax: Axes | None) -> Axes:
    """Dolan and Moré's profile of objectives. A run with no plan is within no distance of the best."""
    best: dict[tuple[str, int], float] = {}
    for run in runs:
        if run.objective is not None:
            best[run.instance, run.seed] = min(run.objective, best.get((run.instance, run.seed), run.objective))
    gaps = {
        variant: [gap(run.objective, best.get((run.instance, run.seed))) for run in runs if run.variant == variant]
        for variant in variants[:_MOST_CURVES]
    }
    reached = {name: np.sort([round(g, 7) for g in found if g is not None]) for name, found in gaps.items()}
    widest = 1.05 * max((found.max(initial=0) for found in reached.values()), default=0) or 1.0
    curves = {}
    for variant, found in reached.items():
        limits = np.unique([0, *found, widest])
        curves[variant] = limits, np.searchsorted(found, limits, "right") / len(gaps[variant])
    ax = _draw(ax, curves, variants, "distance from the best variant's objective (%)", "share of runs within it")
    ax.set(xlim=(0, widest), ylim=(-0.02, 1.02))
    return ax


def _draw(
    ax: Axes | None, curves: Mapping[str, Any], variants: Sequence[str], across: str, up: str, marker: str = ""
) -> Axes:
    ax, entries = axes_or_new(ax, 9, 4.2), []
    for variant, (xs, ys) in curves.items():
        at = variants.index(variant)
        [line] = ax.step(xs, ys, where="post", color=colour(at), linestyle=_DASHES[at % 4], linewidth=1.5)
        line.set(marker=marker, markersize=4, markevery=[len(xs) - 1])
        entries.append((line, short(variant, 60)))
    if len(variants) > _MOST_CURVES:
        ax.set_title(f"the best {_MOST_CURVES} of {len(variants)} variants", fontsize=9, loc="left")
    ax.set(xlabel=across, ylabel=up)
    ax.grid(color="#eeeeee", linewidth=0.6)
    frame(ax)
    if entries:
        legend(ax, entries)
    return ax
