"""Paired significance tests."""

import math
from collections.abc import Sequence

import numpy as np

_MOST_EXACT = 200  # pairs; beyond, the normal approximation is close


def signed_rank(differences: Sequence[float]) -> tuple[float, int]:
    """Wilcoxon's two-sided p-value, exact even with tied ranks, and the sign of the side with the greater rank sum.

    Zeros are dropped. An infinite difference takes the highest rank.
    """
    values = np.array([value for value in differences if value != 0], dtype=float)
    sizes = np.sort(np.abs(values))
    # Twice the mean rank among equals is a whole number.
    ranks = np.searchsorted(sizes, np.abs(values), "left") + np.searchsorted(sizes, np.abs(values), "right") + 1
    above, below = int(ranks[values > 0].sum()), int(ranks[values < 0].sum())
    side = (above > below) - (above < below)
    if len(values) > _MOST_EXACT:
        return math.erfc(abs(above - below) / math.sqrt(2 * (ranks.astype(float) ** 2).sum())), side
    chances = np.zeros(min(above, below) + 1)  # of each rank sum up to the one seen, when every sign is a coin toss
    chances[0] = 1
    for rank in ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return min(1.0, 2 * float(chances.sum())), side


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted for their number, by Holm's step-down rule."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for smaller, at in enumerate(np.argsort(p_values, kind="stable")):
        adjusted[at] = floor = max(floor, min(1.0, (len(p_values) - smaller) * p_values[at]))
    return adjusted
