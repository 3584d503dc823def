"""Small choices from one draw of bytes, which is far cheaper than a draw for each.

Every record takes the same number of bytes whatever the rules, so shrinking one choice does not shift the others.
"""

from typing import Any

from vrpfn.testing._hypothesis import st

SHORT, LONG = 16, 48  # bytes; the rules of a working day take the ones between
ROLL = st.binary(min_size=SHORT, max_size=SHORT)
LONG_ROLL = st.binary(min_size=LONG, max_size=LONG)


class Dice:
    """A smaller byte gives an earlier option, so the plainest one comes first."""

    def __init__(self, data: bytes) -> None:
        self._bytes = iter(data)

    def below(self, limit: int) -> int:
        return next(self._bytes) * limit // 256

    def among(self, *options: Any) -> Any:
        return options[self.below(len(options))]

    def maybe(self, allowed: bool, certain: bool = False) -> bool:
        return (self.below(3) > 0 or certain) and allowed
