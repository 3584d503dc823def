"""What `solve` hands back."""

import math
from collections.abc import Mapping
from functools import cached_property
from html import escape
from itertools import islice
from typing import Any

import attrs

from vrpfn.evaluation import Evaluation
from vrpfn.model import Instance, Solution
from vrpfn.solver._left_out import reasons
from vrpfn.solver._table import number, route_table
from vrpfn.solver._words import counted

_NOTEBOOK_ROUTES = 100
_TELLING = 0.03  # a wider gap says more about a quick bound than about the plan


@attrs.frozen(kw_only=True, repr=False)
class Result:
    """A feasible plan, with every amount and start written out, and how it was found.

    `objective` is the `evaluation`'s plus the search's own `penalty`, if it has one. `trace` holds (seconds,
    iteration, objective) at each improvement. `lower_bound` is proved. It is `None` under a penalty or a rule of your
    own, and when a search was interrupted before it had one. `replay` is the record from which `solve` repeats the
    run, for `write_solution` to save. In a notebook a result shows as a table of routes.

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
    penalty: float = 0.0
    bound_seconds: float | None = None
    replay: Mapping[str, Any] | None = attrs.field(default=None, eq=False)

    @property
    def gap(self) -> float | None:
        """The share by which the objective can at most lie above the optimum; `None` with no bound above zero."""
        if self.optimal:
            return 0.0
        return self.objective / self.lower_bound - 1 if self.lower_bound else None

    @cached_property
    def left_out(self) -> dict[int, str]:
        """Why the plan leaves out each optional customer that it does not serve, by the customer's position."""
        return reasons(self.instance, self.solution) if self.evaluation.left_out else {}

    def __repr__(self) -> str:
        return f"Result({headline(self)})"

    def _repr_html_(self) -> str:
        header, rows = route_table(self.instance, self.solution, self.evaluation)
        lines = [_html_row("th", header), *(_html_row("td", row) for row in rows[:_NOTEBOOK_ROUTES])]
        if (hidden := len(rows) - _NOTEBOOK_ROUTES) > 0:
            lines.append(f'<tr><td colspan="{len(header)}">and {counted(hidden, "more route")}</td></tr>')
        for customer, why in islice(self.left_out.items(), _NOTEBOOK_ROUTES):
            words = escape(f"{self.instance.customers[customer].id} is left out: {why}")
            lines.append(f'<tr><td colspan="{len(header)}" style="text-align:left">{words}</td></tr>')
        title = f"{self.instance.name}: {headline(self)}" if self.instance.name else headline(self)
        return f"<table><caption>{escape(title)}</caption>{''.join(lines)}</table>"


def headline(result: Result) -> str:
    """The objective, what is proved about it, and the number of routes."""
    parts = [f"{result.instance.objective} {number(result.objective, 4)}"]
    if result.penalty:
        parts.append(f"with a penalty of {number(result.penalty, 4)}")
    if result.optimal:
        parts.append("optimal")
    elif result.lower_bound and result.gap and (result.gap <= _TELLING or result.bound_seconds is not None):
        parts += [f"lower bound {number(result.lower_bound, 4)}", f"at most {_percent(result.gap)} above optimal"]
    parts.append(counted(len(result.solution.routes), "route"))
    if left_out := result.evaluation.left_out:
        parts.append(f"{counted(len(left_out), 'customer')} left out")
    return ", ".join(parts + ["interrupted"] * result.interrupted)


def _percent(share: float) -> str:
    """Rounded up, as it is a promise."""
    digits = 2 if share < 0.001 else 1
    return f"{math.ceil(share * 10 ** (digits + 2) * (1 - 1e-12)) / 10**digits:.{digits}f}%"


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"
