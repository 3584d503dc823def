"""Drawing in proportion to weights."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from vrpfn.evaluation.batch._jax import Array, jax, jnp, lax

_STARTS = 2**13  # places in `Luck.factors` at which a race can start
_COLUMN = 2**20 - 1  # the bits of a rank that hold the column


class Luck(NamedTuple):
    """The randomness of many races.

    The column with the greatest weight / (an exponential draw) wins in proportion to its weight. Fresh draws for every
    race would take longer than the races, so each reads a stretch of `factors`, from its own random start.
    """

    factors: Array
    starts: Array


def luck(rng: Generator, width: int, greedy: np.ndarray) -> Luck:
    """A start for each entry of `greedy`; where that is true, the stretch is all ones and the heaviest column wins."""
    factors = np.append(np.ones(width), 1 / np.maximum(rng.standard_exponential(_STARTS + width), 1e-20))
    return Luck._make([factors, np.where(greedy, 0, width + rng.integers(_STARTS, size=greedy.shape))])


def race(weights: Array, factors: Array, starts: Array, favoured: Array | bool = False) -> tuple[Array, Array, Array]:
    """Each row's winner, whether it has any weight, and whether it is `favoured`: those beat all other columns."""
    width = weights.shape[1]
    stretches = jax.vmap(lambda start: lax.dynamic_slice(factors, [start], [width], allow_negative_indices=False))(
        starts
    )
    # Floats that are not negative sort as their bits do. With the column in the lowest bits, a plain maximum
    # stands in for an argmax, which XLA runs several times slower.
    bits = lax.bitcast_convert_type(weights * stretches, jnp.int64) >> 1
    ranks = jnp.where(favoured, 1 << 62, 0) | bits & ~_COLUMN | _COLUMN - jnp.arange(width)
    best = reduce(jnp.maximum, jnp.split(ranks, 4, axis=1)).max(1)  # the first part runs in vector registers
    return _COLUMN - (best & _COLUMN), best > _COLUMN, best >= 1 << 62


def roulette(weights: Array, draw: Array) -> Array:
    """A position in a vector, in proportion to its weight, for a draw in [0, 1)."""
    sums = jnp.cumsum(weights)
    return ((sums > jnp.minimum(draw, 1 - 1e-12) * sums[-1]) & (weights > 0)).argmax()


def normalised(weights: Array, axis: int | None) -> Array:
    """Weights scaled to add up to 1, or to 0 where all are 0."""
    total = weights.sum(axis, keepdims=True)
    return weights / jnp.where(total > 0, total, 1.0)
