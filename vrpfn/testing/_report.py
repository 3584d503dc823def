"""What a check says: what it tried, or a broken law with its case as code that can be pasted."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from vrpfn.model import Instance, Profile


@attrs.frozen(kw_only=True)
class Tried:
    """What a check that passed has tried. Each figure counts different cases, and leaves out those that were skipped.

    >>> print(Tried(cases=9, skipped=1, moves=40, prices=38, routes={1: 4, 3: 5}, rules={"windows": 2}))
    9 cases (1 more skipped), 40 moves, 38 prices; plans by their routes: 4 of 1, 5 of 3; rules: windows 2
    """

    cases: int
    skipped: int = 0
    moves: int = 0
    prices: int = 0
    routes: Mapping[int, int] = attrs.field(factory=dict)
    rules: Mapping[str, int] = attrs.field(factory=dict)

    def __str__(self) -> str:
        cases = f"{self.cases} cases" + f" ({self.skipped} more skipped)" * bool(self.skipped)
        counts = cases + f", {self.moves} moves" * bool(self.moves) + f", {self.prices} prices" * bool(self.prices)
        routes = ", ".join(f"{plans} of {size}" for size, plans in self.routes.items())
        rules = ", ".join(f"{name} {cases}" for name, cases in self.rules.items())
        return counts + f"; plans by their routes: {routes}" * bool(routes) + f"; rules: {rules}" * bool(rules)


class LawError(AssertionError):
    """A check found a broken law. `law` names it, and `case` holds the smallest arguments found, by name.

    >>> LawError("repeats", "shuffle gives two results", {"tour": (0, 1)}).case
    {'tour': (0, 1)}
    """

    def __init__(self, law: str, detail: str, case: Mapping[str, Any]) -> None:
        super().__init__(law, detail, case)
        self.law, self.detail, self.case = law, detail, dict(case)

    def __str__(self) -> str:
        code = "\n".join(f"{name} = {_as_code(value)}" for name, value in self.case.items())
        return f"{self.detail}\n\nThe smallest case found:\n\n{code}" if code else self.detail


def _as_code(value: Any) -> str:
    if not isinstance(value, Instance):
        return repr(value)
    lines = []
    for field in attrs.fields(Instance):
        part = getattr(value, field.name)
        if isinstance(part, np.ndarray) or (isinstance(part, tuple) and part != field.default):
            rows = [repr(row) for row in (part if isinstance(part, tuple) else part.tolist())]
            lines.append(f"{field.name}=[" + (",\n" + " " * (len(field.name) + 6)).join(rows) + "]")
        elif part != field.default:
            lines.append(f"{field.name}={_profiles(part) if isinstance(part, Mapping) else repr(part)}")
    return "Instance(\n" + "".join(f"    {line},\n" for line in lines) + ")"


def _profiles(profiles: Mapping[str, Profile]) -> str:
    def code(profile: Profile) -> str:
        given = {name: matrix for name, matrix in attrs.asdict(profile).items() if matrix is not None}
        return f"Profile({', '.join(f'{name}={matrix.tolist()}' for name, matrix in given.items())})"

    return "{" + ", ".join(f"{name!r}: {code(profile)}" for name, profile in profiles.items()) + "}"
