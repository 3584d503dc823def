"""Adds matrices of distances and durations to a draft, in the units of its other files."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from vrpfn.io import _routers
from vrpfn.io._draft import Draft
from vrpfn.io._messages import located, log
from vrpfn.io._sheet import Sheet
from vrpfn.io._tables import matrix
from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import KILOMETRES
from vrpfn.model import Profile
from vrpfn.model._fields import Floats

# What one of each unit is in kilometres or hours.
_FACTORS = {
    "distances": KILOMETRES,
    "durations": {unit: 1 / times for unit, times in PER_HOUR.items() if "day" not in unit},
}


class Matrix(NamedTuple):
    name: str  # distances or durations
    profile: str
    source: str
    content: Sheet | Any  # or a router's response


def named_by(title: str) -> tuple[str, str] | None:
    """The matrix and the profile of a sheet called `distances`, `durations (min)` or `durations (bike)`."""
    match = re.fullmatch(r"(distances|durations)(?: ?\((.+)\))?", title.strip(), re.IGNORECASE)
    if not match:
        return None
    bracketed = (match[2] or "").strip()
    return match[1].lower(), "" if bracketed.lower() in KILOMETRES | PER_HOUR else bracketed


def with_matrices(draft: Draft, matrices: Sequence[Matrix]) -> Draft:
    for name, profile, source, content in matrices:
        with located(source):
            if isinstance(content, Sheet):
                values, draft = _from_sheet(content, name, draft)
            else:
                values = _routers.parse(content, name, draft, source)
            if profile:
                profiles = dict(draft.options.get("profiles", {}))
                profiles[profile] = attrs.evolve(profiles.get(profile, Profile()), **{name: values})
                draft = draft.having(profiles=profiles)
            else:
                draft = draft.having(**{name: values})
    return draft


def _from_sheet(sheet: Sheet, name: str, draft: Draft) -> tuple[Floats, Draft]:
    """A unit in the corner is converted only where the other files have units too; else all may be in that one."""
    values, caption = matrix.parse(sheet, name, draft)
    if name == "durations" and matrix.is_timed(sheet, draft):
        return values, attrs.evolve(draft, in_hours=True)
    words = re.findall(r"[^\W\d_]+", f"{sheet.name} {caption}".lower().replace("'s", ""))
    unit = next((word for word in reversed(words) if word in _FACTORS[name]), None)
    target, has_units = ("kilometres", draft.in_kilometres) if name == "distances" else ("hours", draft.in_hours)
    if unit is None:
        if other := next(
            (word for word in words if len(word) > 1 and any(word in units for units in _FACTORS.values())), None
        ):
            log.warning(f"{sheet.source}: the matrix is in {other}, but is used as {name}")
        log.info(f"{sheet.source}: {name} are taken as they are" + f", in {target}" * has_units)
    elif _FACTORS[name][unit] == 1:
        log.info(f"{sheet.source}: {name} are in {target}")
    elif has_units:
        log.warning(f"{sheet.source}: {name} in {unit} are converted to {target}, as the other tables have them")
        values = values * _FACTORS[name][unit]
    else:
        others = "speeds and costs" if name == "distances" else "all other times"
        log.warning(f"{sheet.source}: {name} stay in {unit}, so {others} must be in that unit too")
    return values, draft
