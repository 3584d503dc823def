"""The rows that keep every start at a customer inside one common window (Yakıcı 2016, equations 8, 9 and 11 to 13)."""

import numpy as np

from vrpfn.mip._program import Program, Term
from vrpfn.model._fields import Floats, Ints


def keep_windows(
    program: Program,
    start: Ints,
    customer: Ints,
    windows: tuple[Floats, Floats],
    horizon: float,
    unit: float,
    visit: Ints | None = None,
) -> None:
    """Bind each `start` to the chosen window in its customer's row; with `visit`, only where that variable is 1."""
    opens, closes = (np.minimum(side, 2 * horizon + unit) / unit for side in windows)
    program.lower[start] = np.maximum(program.lower[start], opens[customer, 0])
    program.upper[start] = np.minimum(program.upper[start], closes[customer, -1])
    counts = 1 + (np.diff(windows[0]) > 0).sum(axis=1)  # the rest of a row repeats its last window
    # A binary says that the window is this one or a later one, so that branching on it divides time in two.
    owner, window = np.nonzero((np.arange(opens.shape[1]) < counts[:, None]) & (np.arange(opens.shape[1]) > 0))
    later = np.zeros(opens.shape, dtype=np.int64)
    later[owner, window] = program.variables("later_window", len(owner), upper=1.0, integer=True)
    after = later[owner, window][window > 1], later[owner, window - 1][window > 1]
    program.rows("window_order", len(after[0]), (1, after[0]), (-1, after[1]), upper=0.0)

    free = np.flatnonzero(counts[customer] > 1)
    at, whose = start[free], customer[free]
    row, step = np.nonzero(np.arange(1, opens.shape[1]) < counts[whose, None])
    for name, side, sign, slack in (
        ("opens", opens, 1, opens[whose, -1] - program.lower[at]),
        ("closes", closes, -1, program.upper[at] - closes[whose, 0]),
    ):
        terms: list[Term] = [(sign, at), (-sign * np.diff(side)[whose[row], step], later[whose[row], step + 1], row)]
        slack = np.maximum(slack, 0) * (visit is not None)
        if visit is not None:
            terms.append((-slack, visit[free]))
        program.rows(name, len(free), *terms, lower=sign * side[whose, 0] - slack)
