"""A plan as a table on standard output."""

import re
import shutil
import sys
from collections.abc import Mapping

from rich.cells import cell_len

from vrpfn.cli._console import is_terminal, printable, say
from vrpfn.evaluation import Evaluation
from vrpfn.model import Instance, Solution
from vrpfn.model._moments import clock as clock_time
from vrpfn.model._moments import told_by_clock
from vrpfn.solver._left_out import reasons
from vrpfn.solver._table import MOST_STOPS, number, route_table
from vrpfn.solver._words import counted

_MOST_ROUTES = 60
_MOST_LEFT_OUT = 15
_LEAST_ROOM = 24  # columns for the customers; with fewer, they go under their row
_TEXTS = {"Vehicle", "Depot", "Region"}


def show_routes(
    instance: Instance,
    solution: Solution,
    evaluation: Evaluation,
    *,
    clock: bool,
    left_out: Mapping[int, str] | None = None,
) -> None:
    """A terminal gets a table that fits it, cut short if it is long. A pipe or a file gets it all, a line a route."""
    if solution.routes:
        _show_table(instance, solution, evaluation, clock)
    if evaluation.left_out:
        with told_by_clock(clock):
            _show_left_out(instance, evaluation, left_out or reasons(instance, solution))


def _show_left_out(instance: Instance, evaluation: Evaluation, why: Mapping[int, str]) -> None:
    shown = evaluation.left_out[: _MOST_LEFT_OUT if is_terminal(sys.stdout) else None]
    price = f", at a cost of {number(evaluation.forfeited)}" if evaluation.forfeited else ""
    say(f"Left out: {counted(len(evaluation.left_out), 'customer')}{price}")
    say(*(printable(f"  {instance.customers[at].id}: {why.get(at, 'optional')}") for at in shown))
    if hidden := len(evaluation.left_out) - len(shown):
        say(f"  ... and {hidden:,} more; --out or a pipe gets them all")
    say("")


def _show_table(instance: Instance, solution: Solution, evaluation: Evaluation, clock: bool) -> None:
    terminal = is_terminal(sys.stdout)
    time, most_stops = clock_time if clock else number, MOST_STOPS if terminal else None
    header, rows = route_table(instance, solution, evaluation, time=time, most_stops=most_stops)
    if not terminal:
        say(*lay_out(header, rows, None), "")
        return
    lines = lay_out(header, rows[:_MOST_ROUTES], shutil.get_terminal_size().columns)
    if len(rows) > _MOST_ROUTES:
        lines.append(f"... and {counted(len(rows) - _MOST_ROUTES, 'more route')}; --out or a pipe gets them all")
    say(*lines, "")


def lay_out(header: list[str], rows: list[list[str]], width: int | None) -> list[str]:
    """Aligned columns, of which only the last wraps: a number or an id is never cut."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)][:-1]
    indent, lines = sum(widths) + 2 * len(widths), []
    for row in table:
        cells = zip(row, widths, header, strict=False)
        left = "".join(_padded(cell, room, name in _TEXTS) + "  " for cell, room, name in cells)
        if width is None:
            lines.append(left + row[-1])
        elif width - indent >= _LEAST_ROOM:
            first, *rest = _wrapped(row[-1], width - indent)
            lines += [left + first, *(" " * indent + line for line in rest)]
        else:
            lines += [left.rstrip(), *(" " * 7 + line for line in _wrapped(row[-1], width - 7) if row is not table[0])]
    return lines


def _padded(cell: str, width: int, to_the_left: bool) -> str:
    spaces = " " * (width - cell_len(cell))
    return cell + spaces if to_the_left else spaces + cell


def _wrapped(stops: str, width: int) -> list[str]:
    first, *rest = re.split(r"(?<=,) ", stops)
    lines = [first]
    for stop in rest:
        if cell_len(f"{lines[-1]} {stop}") <= width:
            lines[-1] += f" {stop}"
        else:
            lines.append(stop)
    return lines
