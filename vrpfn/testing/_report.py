"""The error of a broken law, which shows its case as code that can be pasted."""

from collections.abc import Mapping
from typing import Any

import attrs

from vrpfn.model import Instance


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
        return f"{self.detail}\n\nThe smallest case found:\n\n{code}"


def _as_code(value: Any) -> str:
    if not isinstance(value, Instance):
        return repr(value)
    lines = []
    for field in attrs.fields(Instance):
        part = getattr(value, field.name)
        if isinstance(part, str | bool | None):
            lines += [f"{field.name}={part!r}"] * (part != field.default)
        else:
            rows = [repr(row) for row in (part if isinstance(part, tuple) else part.tolist())]
            lines.append(f"{field.name}=[" + (",\n" + " " * (len(field.name) + 6)).join(rows) + "]")
    return "Instance(\n" + "".join(f"    {line},\n" for line in lines) + ")"
