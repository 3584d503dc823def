"""Tells the formats apart by their content, for an instance, a fleet and a matrix."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext

import attrs

from vrpfn.io import _benchmarks, _csv, _json, _json_text, _osrm, _sol, _xlsx
from vrpfn.io._draft import Draft
from vrpfn.io._lines import lines_of
from vrpfn.io._messages import located, log
from vrpfn.io._sheet import Sheet
from vrpfn.io._source import decode, is_workbook, load
from vrpfn.io._tables import fleet, matrix, places
from vrpfn.io._units import compare_loads
from vrpfn.model import InputError


def instance_in(path: str, *, metric: str | None, has_fleet: bool, has_matrix: bool) -> Draft:
    data = load(path)
    if is_workbook(data):
        return _workbook(_xlsx.parse(data), path, has_fleet=has_fleet, has_matrix=has_matrix)
    text = decode(data, path)
    if _json_text.matches(text):
        return _json.parse_instance(_json_text.loads(text), path)
    lines = lines_of(text)
    if not lines:
        raise InputError("the file is empty, apart from comments")
    if draft := _benchmarks.parse(lines, path, metric):
        return draft
    if _sol.matches(text):
        raise InputError("this is a plan, and an instance is needed here")
    sheet = _csv.parse(text, places.VOCABULARY.score)
    if fleet.matches(sheet):
        raise InputError("this is a table of vehicle types; give the table of places, and this one as the fleet")
    if not places.matches(sheet):
        raise InputError(
            "the format is not recognised: it is not JSON, VRPLIB or another benchmark format, "
            "nor a table with a header such as id, kind, x, y, demand"
        )
    return places.parse(sheet, path, has_matrix=has_matrix)


def with_fleet_in(path: str, draft: Draft) -> Draft:
    data = load(path)
    if is_workbook(data):
        sheet = only_sheet(_xlsx.parse(data), fleet.matches, "vehicle types", "fleet")
    elif _json_text.matches(text := decode(data, path)):
        return attrs.evolve(draft, vehicle_types=_json.parse_fleet(_json_text.loads(text)))
    else:
        sheet = _csv.parse(text, fleet.VOCABULARY.score)
        if places.matches(sheet) and places.VOCABULARY.score(sheet.rows) > fleet.VOCABULARY.score(sheet.rows):
            raise InputError("this is a table of places, and a table of vehicle types is needed as the fleet")
    return _with_fleet(sheet, path, draft)


def with_matrix_in(path: str, name: str, draft: Draft) -> Draft:
    data = load(path)
    if is_workbook(data):
        sheet = only_sheet(_xlsx.parse(data), lambda sheet: True, name, name)
    elif _json_text.matches(text := decode(data, path)):
        return draft.having(**{name: _osrm.parse(_json_text.loads(text), name, draft)})
    else:
        sheet = _csv.parse(text, matrix.score, delimiters=matrix.DELIMITERS)
    return _with_matrix(sheet, name, draft)


def only_sheet(sheets: Sequence[Sheet], matches: Callable[[Sheet], bool], things: str, title: str) -> Sheet:
    """The sheet with this title, or else the only one whose header fits."""
    found = [sheet for sheet in sheets if _title(sheet) == title] or list(filter(matches, sheets))
    if len(found) == 1:
        return found[0]
    names = ", ".join(repr(sheet.name) for sheet in found or sheets) or "all are empty"
    if found:
        raise InputError(f"several sheets could hold the {things} ({names}); name the right one {title!r}")
    raise InputError(f"no sheet has the header of a table of {things} ({names})")


def in_sheet(sheet: Sheet) -> AbstractContextManager[None]:
    return located(f"sheet {sheet.name!r}") if sheet.name else nullcontext()


def _title(sheet: Sheet) -> str:
    return sheet.name.strip().lower()


def _source(path: str, sheet: Sheet) -> str:
    return f"{path}: sheet {sheet.name!r}" if sheet.name else path


def _workbook(sheets: list[Sheet], path: str, *, has_fleet: bool, has_matrix: bool) -> Draft:
    matrices = {_title(sheet): sheet for sheet in sheets if _title(sheet) in ("distances", "durations")}
    rest = [sheet for sheet in sheets if _title(sheet) not in matrices]
    chosen = only_sheet(rest, lambda sheet: places.matches(sheet) and not fleet.matches(sheet), "places", "places")
    rest.remove(chosen)
    with in_sheet(chosen):
        draft = places.parse(chosen, _source(path, chosen), has_matrix=has_matrix or "distances" in matrices)
    if not has_fleet and any(fleet.matches(sheet) or _title(sheet) == "fleet" for sheet in rest):
        rest.remove(chosen := only_sheet(rest, fleet.matches, "vehicle types", "fleet"))
        draft = _with_fleet(chosen, path, draft)
    for name, sheet in matrices.items():
        draft = _with_matrix(sheet, name, draft)
    if rest:
        log.warning(f"{path}: these sheets are not used: {', '.join(repr(sheet.name) for sheet in rest)}")
    return draft


def _with_matrix(sheet: Sheet, name: str, draft: Draft) -> Draft:
    with in_sheet(sheet):
        draft = draft.having(**{name: matrix.parse(sheet, name, draft)})
    return attrs.evolve(draft, in_hours=draft.in_hours or (name == "durations" and matrix.is_timed(sheet, draft)))


def _with_fleet(sheet: Sheet, path: str, draft: Draft) -> Draft:
    with in_sheet(sheet):
        found = fleet.parse(sheet, _source(path, sheet), {depot.id for depot in draft.depots})
        compare_loads(found.load_unit, draft.load_unit, _source(path, sheet))
    return attrs.evolve(draft, vehicle_types=found.vehicle_types, in_hours=draft.in_hours or found.in_hours)
