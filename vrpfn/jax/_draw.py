"""Drawing in proportion to weights, and the probability of what was drawn."""

from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, in_rows, tiny
from vrpfn.jax._runtime import Array, jax, jnp, lax

_ROUNDINGS = 64  # scores that are no more units in the last place apart are tied


class Luck(NamedTuple):
    """The randomness of one race for each row of a table.

    The column with the greatest logit + Gumbel noise wins in proportion to exp(logit). Noise for every entry would
    take longer than the race, so row r reads `noise` from position r on. Each row's chances are still exact.
    """

    noise: Array
    greedy: Array  # rows that take their greatest logit


def luck_of(uniform: Array, rows: int, q0: Any) -> Luck:
    """Luck from `2 * rows + columns` numbers in [0, 1) along the last axis."""
    noise = -jnp.log(-jnp.log(jnp.maximum(uniform[..., rows:], 1e-10)))
    return Luck(noise, uniform[..., :rows] < q0)


def race(logits: Array, allowed: Array, luck: Luck) -> Array:
    """The winner of each row, or NONE where nothing is allowed."""
    rows, width = allowed.shape
    noise = jnp.concatenate([jnp.zeros(width, logits.dtype), luck.noise])
    starts = jnp.where(luck.greedy, 0, width + jnp.arange(rows))
    stretches = jax.vmap(lambda start: lax.dynamic_slice(noise, [start], [width], allow_negative_indices=False))(starts)
    return greatest(logits + stretches, allowed)


def greatest(logits: Array, allowed: Array) -> Array:
    """The allowed column with the greatest logit in each row, or NONE. Ties go to the last, so depots lose them."""
    # Two plain maxima stand in for an argmax, which XLA runs several times slower. It may work the scores out once
    # for each and round them differently, so the second looks for all that are nearly as great.
    scores = lax.stop_gradient(jnp.where(allowed, logits, -jnp.inf))
    most = scores.max(1, keepdims=True)
    best = scores > most - _ROUNDINGS * jnp.finfo(scores.dtype).eps * (1 + jnp.abs(most))
    return jnp.where(best, jnp.arange(scores.shape[1], dtype=jnp.int32), NONE).max(1).astype(int)


def log_chances(logits: Array, allowed: Array) -> Array:
    """The logarithm of each column's share of its row. It is finite in every row, so that no gradient is NaN."""
    return jax.nn.log_softmax(jnp.where(allowed, logits, -1 / tiny()), axis=1)


def log_chance(logits: Array, allowed: Array, winners: Array, q0: Any) -> Array:
    """The logarithm of the probability that `race` gave these winners, if a share `q0` of the rows is greedy."""
    drawn = in_rows(log_chances(logits, allowed), jnp.maximum(winners, 0))
    best = winners == greatest(logits, allowed)
    either_way = jnp.log(q0 + (1 - q0) * jnp.exp(jnp.where(best, drawn, 0.0)))
    by_luck = jnp.log1p(-jnp.where(best, 0.0, q0)) + drawn
    return jnp.where(winners == NONE, 0.0, jnp.where(best, either_way, by_luck))


def roulette(weights: Array, draws: Array) -> Array:
    """A position along the last axis, in proportion to its weight, for draws in [0, 1). It is 0 if none has weight."""
    weights = lax.stop_gradient(weights)
    sums = jnp.cumsum(weights, axis=-1)
    # Rounding may put the mark at the very end, so the last position that has weight takes whatever is left.
    reached = (sums - weights <= draws[..., None] * sums[..., -1:]) & (weights > 0)
    return jnp.where(reached, jnp.arange(weights.shape[-1]), 0).max(-1)


def normalised(weights: Array, axis: int | None) -> Array:
    """Weights scaled to add up to 1, or to 0 where all are 0."""
    total = weights.sum(axis, keepdims=True)
    return weights / jnp.where(total > 0, total, 1.0)
