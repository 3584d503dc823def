"""What `solve` hands back."""

from html import escape

import attrs

from vrpfn.evaluation import Evaluation
from vrpfn.model import Instance, Solution
from vrpfn.solver._table import number, route_table
from vrpfn.solver._words import counted

_NOTEBOOK_ROUTES = 100


@attrs.frozen(kw_only=True, repr=False)
class Result:
    """A feasible plan, with every amount and start written out, and how it was found.

    `trace` holds (seconds, iteration, objective) at each improvement. `lower_bound` is proved, and is `None` only
    when a search was interrupted before it had one. In a notebook a result shows as a table of routes.

    >>> from vrpfn import solve
    >>> result = solve(Instance.from_arrays([(0, 0), (3, 4)]), iterations=10)
    >>> result.objective, result.solution.routes[0].starts
    (10.0, (5.0,))
    """

    instance: Instance
    solution: Solution
    evaluation: Evaluation
    objective: float
    lower_bound: float | None
    optimal: bool
    trace: tuple[tuple[float, int, float], ...]
    iterations: int
    seconds: float
    method: str
    interrupted: bool = False

    def __repr__(self) -> str:
        return f"Result({headline(self)})"

    def _repr_html_(self) -> str:
        header, rows = route_table(self.instance, self.solution, self.evaluation)
        lines = [_html_row("th", header), *(_html_row("td", row) for row in rows[:_NOTEBOOK_ROUTES])]
        if (hidden := len(rows) - _NOTEBOOK_ROUTES) > 0:
            lines.append(f'<tr><td colspan="{len(header)}">and {counted(hidden, "more route")}</td></tr>')
        title = f"{self.instance.name}: {headline(self)}" if self.instance.name else headline(self)
        return f"<table><caption>{escape(title)}</caption>{''.join(lines)}</table>"


def headline(result: Result) -> str:
    """The objective, what is proved about it, and the number of routes."""
    parts = [f"{result.instance.objective} {number(result.objective, 4)}"]
    if result.optimal:
        parts.append("optimal")
    elif result.lower_bound is not None:
        parts.append(f"lower bound {number(result.lower_bound, 4)}")
    parts.append(counted(len(result.solution.routes), "route"))
    return ", ".join(parts + ["interrupted"] * result.interrupted)


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"
