"""How a search's best plan improved."""

from matplotlib.axes import Axes

from vrpfn.model import InputError
from vrpfn.model._fields import one_of
from vrpfn.plot._style import GREY, axes_or_new, colour, frame, legend, short
from vrpfn.solver import Result


def convergence(*results: Result, by: str = "seconds", labels: list[str] | None = None, ax: Axes | None = None) -> Axes:
    """Draw the best objective of each result against "seconds" or "iterations", with the lower bound if it is near.

    >>> from vrpfn import Instance, solve
    >>> convergence(solve(Instance.from_arrays([(0, 0), (3, 4)]), iterations=10), by="iterations").get_ylabel()
    'cost'
    """
    column = ("seconds", "iterations").index(one_of("seconds", "iterations")(by, "by"))
    names = [result.method for result in results] if labels is None else labels
    if not results or len(names) != len(results):
        raise InputError("convergence needs at least one result, and with labels, one label for each")
    ax = axes_or_new(ax, 7.5, 4)
    entries = []
    for position, (result, name) in enumerate(zip(results, names, strict=True)):
        moments = [point[column] for point in result.trace]
        moments.append(max(moments[-1], (result.seconds, result.iterations)[column]))
        objectives = [*(point[2] for point in result.trace), result.objective]
        [line] = ax.step(moments, objectives, where="post", linewidth=1.4, color=colour(position))
        line.set(marker="o", markersize=3.5, markevery=[len(moments) - 2])
        entries.append((line, f"{short(name, 28)}: {result.objective:.6g}"))
    best, worst = min(result.objective for result in results), max(result.trace[0][2] for result in results)
    bound = max(result.lower_bound or 0.0 for result in results)
    # A bound far below would flatten the curves, and bounds of different instances say nothing together.
    if bound >= best - max(2 * (worst - best), 0.05 * best) and all(r.instance == results[0].instance for r in results):
        entries.append((ax.axhline(bound, color=GREY, linewidth=0.9, linestyle="--"), f"lower bound: {bound:.6g}"))
    ax.set(xlabel=by, ylabel=results[0].instance.objective)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(color="#eeeeee", linewidth=0.6)
    frame(ax)
    legend(ax, entries)
    return ax
