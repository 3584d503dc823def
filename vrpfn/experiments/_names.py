"""How methods and parameters are named in tables and in the folder."""

import hashlib
import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

_LONGEST = 100  # characters of a file's name


def name_of(value: Any) -> str:
    """A name that is the same in every process, so never one with an address in it."""
    if isinstance(value, str):
        return value
    if isinstance(value, partial):
        return name_of(value.func)
    name = getattr(value, "__name__", None) or repr(value)
    return type(value).__name__ if re.fullmatch(r"<.* object at 0x\w+>", name) else re.sub(r" at 0x\w+", "", name)


def plain(value: Any) -> Any:
    """A parameter's value as JSON holds it; what JSON cannot hold, by its name."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return name_of(value)


def settings(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in sorted(parameters.items()))


def variant(method: str, parameters: Mapping[str, Any]) -> str:
    return f"{method}({settings(parameters)})" if parameters else method


def file_name(name: str) -> str:
    """A name that every file system takes. Where letters had to go, a hash keeps different names apart."""
    safe = re.sub(r"[^A-Za-z0-9_=,+.()-]+", "_", name.replace(", ", ","))[:_LONGEST].strip(".")
    if safe and safe == name.replace(", ", ",") and not re.search(r",(?! )", name):
        return safe
    return f"{safe}-{hashlib.sha256(name.encode(errors='backslashreplace')).hexdigest()[:8]}"
