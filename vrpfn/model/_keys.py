"""Keys: all the randomness that a primitive gets, as a value."""

from __future__ import annotations

import numbers
from typing import Any

import attrs
import numpy as np

from vrpfn.model._errors import InputError

# SplitMix64 (Steele, Lea and Flood 2014). The compiled kernels fold keys with the same constants.
GAMMA, FIRST, SECOND = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_MASK = 2**64 - 1


def _seed(value: int) -> int:
    if not isinstance(value, int | numbers.Integral):
        raise InputError(f"a seed must be a whole number, not {value!r:.40}")
    return int(value) & _MASK


@attrs.frozen
class Key:
    """A splittable seed. The same key always gives the same result; use each key for one thing.

    >>> first, second = Key(1).split()
    >>> first == Key(1).fold(0) != second
    True
    """

    seed: int = attrs.field(converter=_seed)
    # A search hands its prices and focus to a Python step with the key, so that the steps which that calls obey them.
    _conditions: Any = attrs.field(default=None, init=False, eq=False, repr=False)

    def fold(self, index: int) -> Key:
        """The child key with this number."""
        z = (self.seed + (int(index) + 1) * GAMMA) & _MASK
        z = ((z ^ (z >> 30)) * FIRST) & _MASK
        z = ((z ^ (z >> 27)) * SECOND) & _MASK
        return Key(z ^ (z >> 31))._under(self._conditions)

    def _under(self, conditions: Any) -> Key:
        """Set the conditions of a key that has just been made."""
        if conditions is not None:
            object.__setattr__(self, "_conditions", conditions)
        return self

    def split(self, count: int = 2) -> tuple[Key, ...]:
        """The first `count` child keys."""
        return tuple(self.fold(index) for index in range(count))

    def uniform(self) -> float:
        """One number in [0, 1)."""
        return (self.fold(0).seed >> 11) / 2**53

    def numpy(self) -> np.random.Generator:
        """A new numpy generator seeded by this key."""
        return np.random.default_rng(self.seed)

    def jax(self) -> Any:
        """This key as a JAX key."""
        import jax

        words: Any = np.array(divmod(self.fold(0).seed, 2**32), dtype=np.uint32)
        return jax.random.wrap_key_data(words, impl="threefry2x32")
