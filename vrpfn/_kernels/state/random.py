"""Random numbers from a seed, folded as `Key` folds them."""

import numpy as np

from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Place
from vrpfn._kernels.state.work import Work
from vrpfn.model._keys import FIRST, GAMMA, SECOND

_GAMMA, _FIRST, _SECOND = np.uint64(GAMMA), np.uint64(FIRST), np.uint64(SECOND)


@kernel
def fold(seed: int, index: int) -> int:
    z = np.uint64(seed) + np.uint64(index + 1) * _GAMMA
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@kernel
def fraction(seed: int) -> float:
    """The number in [0, 1) that a folded seed stands for."""
    return ((seed >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def uniform(w: Work) -> float:
    w.scratch.seed = fold(w.scratch.seed, 0)
    return fraction(w.scratch.seed)


@kernel
def below(w: Work, count: int) -> int:
    return int(uniform(w) * count)


@kernel
def between(w: Work, low: int, high: int) -> int:
    return low + below(w, high - low + 1) if high > low else low


@inlined
def lot_of(w: Work, place: Place) -> float:
    """A number in [0, 1) for each place, whatever the order in which they draw."""
    return fraction(fold(w.scratch.seed, place.index))
