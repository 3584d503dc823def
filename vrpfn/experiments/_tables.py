"""Tables as plain text, Markdown and LaTeX."""

import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    names: int  # the leading columns that hold names; the rest hold numbers


def text(tables: Iterable[Table], notes: Iterable[str]) -> str:
    blocks = []
    for table in tables:
        header, *rows = ("  ".join(row).rstrip() for row in _aligned(table, str))
        blocks.append("\n".join([table.title, header, "-" * len(header), *rows]))
    return "\n\n".join([*blocks, *(textwrap.fill(note, 100) for note in notes)])


def markdown(tables: Iterable[Table], notes: Iterable[str]) -> str:
    def escape(cell: str) -> str:
        return re.sub(r"([\\|*_`<\[$])", r"\\\1", cell)

    blocks = []
    for table in tables:
        header, *rows = _aligned(table, escape)
        rule = ["-" * (len(cell) - 1) + ("-" if at < table.names else ":") for at, cell in enumerate(header)]
        blocks += [f"## {table.title}", "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])]
    return "\n\n".join([*blocks, *map(escape, notes)]) + "\n"


def latex(tables: Iterable[Table], notes: Iterable[str]) -> str:
    def escape(cell: str) -> str:
        return re.sub(r"^-(?=\d)", "$-$", "".join(_LATEX.get(sign, sign) for sign in cell))

    blocks = [r"% Needs \usepackage{booktabs}."]
    for table in tables:
        header, *rows = (" & ".join(row) + r" \\" for row in _aligned(table, escape))
        columns = "l" * table.names + "r" * (len(table.header) - table.names)
        body = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        opening = [r"\begin{table}", r"\centering", rf"\caption{{{escape(table.title)}}}"]
        blocks.append("\n".join([*opening, *body, r"\end{tabular}", r"\end{table}"]))
    return "\n\n".join([*blocks, *(f"% {note}" for note in notes)]) + "\n"


def _aligned(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    rows = [[escape(" ".join(cell.split())) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    return [[(c.ljust if at < table.names else c.rjust)(widths[at]) for at, c in enumerate(row)] for row in rows]
