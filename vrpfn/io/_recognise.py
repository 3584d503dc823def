"""Tells what each file and sheet holds by its content: an instance, places, depots, a fleet, shipments or a matrix."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial

import attrs

from vrpfn.io import _benchmarks, _csv, _json, _json_text, _sol, _xlsx
from vrpfn.io._draft import Draft
from vrpfn.io._lines import lines_of
from vrpfn.io._messages import located, log
from vrpfn.io._roads import Matrix, named_by
from vrpfn.io._sheet import Sheet
from vrpfn.io._source import decode, is_workbook, load
from vrpfn.io._tables import matrix
from vrpfn.io._tables.columns import CLEAR, CUED, OWN, Choices, Vocabulary, folded
from vrpfn.io._tables.day import Day
from vrpfn.io._tables.vocabularies import FLEET, PLACES, SHIPMENTS
from vrpfn.io._units import spelling
from vrpfn.model import InputError

_POINTS = {"x", "y", "lat", "lon", "lat_lon"}
_FLEET_TITLES = ("fleet", "vehicles", "vans", "trucks", "drivers", "technicians")


def recognise(path: str, files: Mapping[str, str], metric: str | None, choices: Choices) -> tuple[Day, list[Matrix]]:
    """The parts in an instance's file and in its other `files`, which overrule it."""
    day, matrices = Day(Draft([], [], []).having(metric=metric)), {}
    with located(path):
        content = _content(path)
        if isinstance(content, list):
            matrices = _workbook(content, day, choices, files)
        elif (draft := _instance(content, path, metric)) is not None:
            day.draft = draft
        else:
            day.sheets["places"] = _places(content, path, choices, has_matrix="distances" in files)
    for role, file in files.items():
        with located(file):
            if role == "fleet":
                _fleet(_content(file), file, day, choices)
            elif role == "depots":
                day.sheets[role] = _depots(_content(file), file, choices)
                day.depots_overrule = True
            else:
                matrices |= _matrices(_content(file), file, role)
    edges = [matrix.labels(found.content) for found in matrices.values() if isinstance(found.content, Sheet)]
    day.labels = next(filter(None, edges), set())
    day.profiles = list(dict.fromkeys(profile for _, profile in matrices if profile))
    day.has_matrix = ("distances", "") in matrices
    return day, list(matrices.values())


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


def _content(path: str) -> list[Sheet] | str:
    data = load(path)
    return [sheet._replace(path=path) for sheet in _xlsx.parse(data)] if is_workbook(data) else decode(data, path)


def _instance(text: str, path: str, metric: str | None) -> Draft | None:
    if _json_text.matches(text):
        return _json.parse_instance(_json_text.loads(text), path)
    if not (lines := lines_of(text)):
        raise InputError("the file is empty, apart from comments")
    if (draft := _benchmarks.parse(lines, path, metric)) is None and _sol.matches(text):
        raise InputError("this is a plan, and an instance is needed here")
    return draft


def _table(text: str, path: str, vocabulary: Vocabulary, choices: Choices) -> Sheet:
    return _csv.parse(text, partial(vocabulary.score, said=choices.said))._replace(path=path)


def _places(text: str, path: str, choices: Choices, *, has_matrix: bool) -> Sheet:
    sheet = _table(text, path, PLACES, choices)
    if _holds_fleet(sheet, choices) and not _ranks(sheet, PLACES, choices).keys() & _POINTS:
        raise InputError("this is a table of vehicle types; give the table of places, and this one as the fleet")
    if not (_holds_places(sheet, choices) or (has_matrix and _ranks(sheet, PLACES, choices))):
        raise InputError(
            "the format is not recognised: it is not JSON, VRPLIB or another benchmark format, nor a table with a "
            "header such as id, kind, x, y, demand; for other headers, add --column lat=HEADER --column lon=HEADER"
        )
    return sheet


def _depots(content: list[Sheet] | str, path: str, choices: Choices) -> Sheet:
    if isinstance(content, list):
        return only_sheet(content, partial(_holds_places, choices=choices), "depots", "depots")
    return _table(content, path, PLACES, choices)


def _fleet(content: list[Sheet] | str, path: str, day: Day, choices: Choices) -> None:
    if isinstance(content, list):
        fits = partial(_holds_fleet, choices=choices)
        day.sheets["fleet"] = only_sheet(
            content, lambda sheet: len(content) == 1 or fits(sheet), "vehicle types", "fleet"
        )
    elif _json_text.matches(content):
        day.draft = attrs.evolve(day.draft, vehicle_types=_json.parse_fleet(_json_text.loads(content)))
        return
    else:
        day.sheets["fleet"] = _table(content, path, FLEET, choices)
    ours, theirs = (_ranks(day.sheets["fleet"], vocabulary, choices) for vocabulary in (FLEET, PLACES))
    if _holds_places(day.sheets["fleet"], choices) and _weight(theirs) > _weight(ours):
        raise InputError("this is a table of places, and a table of vehicle types is needed as the fleet")


def _matrices(content: list[Sheet] | str, path: str, name: str) -> dict[tuple[str, str], Matrix]:
    if isinstance(content, list):
        found = {key: value for key, value in _titled_matrices(content).items() if value.name == name}
        if found:
            return found
        sheet = only_sheet(content, lambda sheet: True, name, name)
    elif _json_text.matches(content):
        return {(name, ""): Matrix(name, "", path, _json_text.loads(content))}
    else:
        sheet = _csv.parse(content, matrix.score, delimiters=matrix.DELIMITERS)._replace(path=path)
    return {(name, ""): Matrix(name, "", sheet.source, sheet)}


def _titled_matrices(sheets: Sequence[Sheet]) -> dict[tuple[str, str], Matrix]:
    return {key: Matrix(*key, sheet.source, sheet) for sheet in sheets if (key := named_by(sheet.name))}


def _workbook(
    sheets: list[Sheet], day: Day, choices: Choices, files: Mapping[str, str]
) -> dict[tuple[str, str], Matrix]:
    """Hand the sheets of an instance's workbook to `day`, and give its matrices."""
    matrices = _titled_matrices(sheets)
    rest = [sheet for sheet in sheets if not named_by(sheet.name)]
    holds_places, holds_fleet = partial(_holds_places, choices=choices), partial(_holds_fleet, choices=choices)
    fits = {"depots": holds_places, "shipments": partial(_holds_shipments, choices=choices)}
    extras = {title: sheet for sheet in rest if (title := _title(sheet)) in fits and fits[title](sheet)}
    others = [sheet for sheet in rest if _title(sheet) not in extras]
    if not any(
        holds_places(sheet) and not holds_fleet(sheet) for sheet in others
    ):  # a list of orders may be `shipments`
        others, extras = rest, {}
    day.sheets["places"] = only_sheet(
        others, lambda sheet: holds_places(sheet) and not holds_fleet(sheet), "places", "places"
    )
    others.remove(day.sheets["places"])
    if "fleet" not in files and any(map(holds_fleet, others)):
        day.sheets["fleet"] = only_sheet(others, holds_fleet, "vehicle types", "fleet")
    day.sheets |= {role: sheet for role, sheet in extras.items() if role not in files}
    used = [*day.sheets.values(), *(found.content for found in matrices.values())]
    if unused := [repr(sheet.name) for sheet in sheets if not any(sheet is other for other in used)]:
        log.warning(f"{sheets[0].path}: these sheets are not used: {', '.join(unused)}")
    return matrices


def _title(sheet: Sheet) -> str:
    return sheet.name.strip().lower()


def _ranks(sheet: Sheet, vocabulary: Vocabulary, choices: Choices) -> dict[str, int]:
    """The fields that the header would name, with those that the user gives its columns."""
    if (header := vocabulary.header(sheet.rows, choices.said)) is None:
        return {}
    titles = {folded(cell) for cell in header.cells if isinstance(cell, str)}
    said = {choice.name for choice in choices.columns if folded(choice.header) in titles}
    return vocabulary.ranks_in(header) | {field: OWN for field in vocabulary.fields if spelling(field) in said}


def _weight(ranks: Mapping[str, int]) -> float:
    return sum(1 if rank < CUED or field in _POINTS else 0.5 for field, rank in ranks.items())


def _holds_places(sheet: Sheet, choices: Choices) -> bool:
    found = _ranks(sheet, PLACES, choices).keys()
    return len(found) > 1 and bool(found & {*_POINTS, "demand", "windows", "is_depot"} or {"id", "kind"} <= found)


def _holds_shipments(sheet: Sheet, choices: Choices) -> bool:
    return not _ranks(sheet, SHIPMENTS, choices).keys().isdisjoint({"pickup_id", "delivery_id"})


def _holds_fleet(sheet: Sheet, choices: Choices) -> bool:
    """Whether the header reads better as a fleet's than as that of places."""
    ours, theirs = _ranks(sheet, FLEET, choices), _ranks(sheet, PLACES, choices)
    if _title(sheet) == "fleet" or (_title(sheet) in _FLEET_TITLES and ours):
        return True
    if not ours.keys() - {"id", "depot"} or OWN in (theirs.get("demand"), theirs.get("service_time")):
        return False
    if theirs.keys() & _POINTS:
        firm = {field for field, rank in ours.items() if rank <= CLEAR} - {"id", "skills", "shift", *_POINTS}
        return bool(firm) and _weight(ours) > _weight(theirs)
    return _weight(ours) >= _weight(theirs)
