"""A ready-made check for acceptance rules."""

import attrs
import numpy as np

from vrpfn.accept import Acceptance, Context
from vrpfn.model import Key
from vrpfn.testing._hypothesis import st
from vrpfn.testing._laws import Broken, pure_result
from vrpfn.testing._report import Tried
from vrpfn.testing._search import search
from vrpfn.testing._solutions import keys


def check_acceptance(rule: Acceptance, *, examples: int = 100, seed: int = 0) -> Tried:
    """Raise `LawError` unless the rule, along a series of scores, is pure and returns a verdict and a `Context`.

    >>> tried = check_acceptance(lambda key, state, current, candidate: (candidate < current + 1, state), examples=10)
    """
    __tracebackhide__ = True

    def laws(key: Key, scores: tuple[float, ...]) -> None:
        current, state = scores[0], Context(best=scores[0])
        for turn, candidate in enumerate(scores[1:]):
            state = attrs.evolve(state, iteration=turn, progress=turn / len(scores), best=min(state.best, current))
            match pure_result(rule, key.fold(turn), state, current, candidate):
                case (bool() | np.bool_() as verdict, Context() as state):
                    current = candidate if verdict else current
                case other:
                    raise Broken("gives a verdict", f"returns {other!r:.80}, not a truth value and a Context")

    series = st.lists(st.integers(0, 40).map(lambda quarters: 100 + quarters / 4), min_size=2, max_size=8).map(tuple)
    cases = st.tuples(keys(), series).map(lambda drawn: {"key": drawn[0], "scores": drawn[1]})
    return search(rule, laws, cases, examples, seed)
