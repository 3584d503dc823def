"""The one picture of a plan that the command line writes."""

from matplotlib.figure import Figure

from vrpfn.evaluation import evaluate
from vrpfn.model import Instance, Solution
from vrpfn.plot._gantt import gantt, gantt_height
from vrpfn.plot._map import route_map
from vrpfn.plot._style import ALARM, INK, Picture, short
from vrpfn.solver._table import number, time_matters
from vrpfn.solver._words import counted

_MAP_HEIGHT = 7.0


def overview(instance: Instance, solution: Solution, *, clock: bool = False) -> Figure:
    """A titled figure of the route map and, where the instance has rules of time, the Gantt chart under it.

    >>> from vrpfn import Route
    >>> overview(Instance.from_arrays([(0, 0), (3, 4)], name="tiny"), Solution([Route([0])])).get_suptitle()
    'tiny: cost 10, 1 route'
    """
    report = evaluate(instance, solution)
    heights = [_MAP_HEIGHT] + [gantt_height(solution)] * (time_matters(instance) and bool(solution.routes))
    figure = Picture(9.5, sum(heights))
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    route_map(instance, solution, ax=panels[0])
    if len(panels) > 1:
        gantt(instance, solution, clock=clock, ax=panels[1])
    title = f"{instance.objective} {number(report.objective)}, {counted(len(solution.routes), 'route')}"
    title = f"{short(instance.name, 50)}: {title}" if instance.name else title
    if report.left_out:
        title += f", {len(report.left_out):,} left out"
    if not report.feasible:
        title += f" (NOT FEASIBLE: {counted(len(report.violations), 'violation')})"
    figure.suptitle(title, fontsize=12, color=INK if report.feasible else ALARM, parse_math=False)
    return figure
