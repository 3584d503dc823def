"""Reading and writing plans."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.io import _csv, _geojson, _json, _json_text, _page, _sol, _workbook, _xlsx
from vrpfn.io._atomic import PathLike, write_bytes
from vrpfn.io._messages import located, unsupported
from vrpfn.io._recognise import in_sheet, only_sheet
from vrpfn.io._report import Report
from vrpfn.io._sheet import Sheet
from vrpfn.io._source import decode, is_workbook, load
from vrpfn.io._tables import plan, plan_rows
from vrpfn.model import Customer, Depot, InputError, Instance, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._moments import told_by_clock
from vrpfn.model._solution import keeping

_WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".json": _json.render_solution,
    ".sol": _sol.render,
    ".csv": lambda report: _csv.render(plan_rows.visits(report)),
    ".xlsx": _workbook.render,
    ".html": _page.render,
    ".geojson": _geojson.render,
}


class _Tables(NamedTuple):
    visits: Sheet
    routes: Sheet | None = None


class _Sol(NamedTuple):
    text: str


def read_solution(instance: Instance, path: PathLike, *, retime: bool = False) -> Solution:
    """The plan in any file that `write_solution` makes. It may break rules: `evaluate` tells.

    With `retime`, for a plan that has been edited, its times are dropped, and so are reloads that end no trip.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "plan.sol").write_text("Route #1: 2 1")
    ...     read_solution(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), Path(folder, "plan.sol"))
    Solution([Route((1, 0), vehicle_type=0, depot=0)])
    """
    source = os.fspath(path)
    with located(source):
        return _parse(instance, _content(source), source, retime)


def read_earlier_plan(instance: Instance, path: PathLike) -> tuple[Solution, list[str], dict[int, float]]:
    """A plan, the ids in it that the instance no longer has, and the departures that it states, by route.

    Those customers get the positions after the instance's own.
    """
    source = os.fspath(path)
    with located(source):
        content = _content(source)
        if isinstance(content, _Tables):
            named: list[Any] = list(plan.customers_in(instance, content.visits, source))
        else:
            named = [visit.get("customer") for route in _records(content) for visit in _visits(route)]
        known = {customer.id for customer in instance.customers}
        gone = [name for name in dict.fromkeys(name for name in named if isinstance(name, str)) if name not in known]
        solution = _parse(_with_names(instance, gone), content, source, retime=False)
        stated = [route.get("departure") for route in _records(content) if _visits(route)]
        return solution, gone, {at: time for at, time in enumerate(stated) if isinstance(time, int | float)}


def _with_names(instance: Instance, names: list[str]) -> Instance:
    """An instance that is good for looking ids up, and for nothing else."""
    if not names:
        return instance
    customers = [Customer(customer.id, 0, 0, demand=customer.demand) for customer in instance.customers]
    return Instance(
        [Depot(depot.id, 0, 0) for depot in instance.depots],
        [*customers, *(Customer(name, 0, 0) for name in names)],
        [attrs.evolve(kind, profile=None) for kind in instance.vehicle_types],
        dimensions=instance.dimensions,
    )


def _content(source: str) -> Any:
    """The file's tables, its text if it is a `.sol` file, or else its JSON document."""
    data = load(source)
    if is_workbook(data):
        sheets = _xlsx.parse(data)
        visits = only_sheet(sheets, plan.matches, "visits", "visits")
        return _Tables(visits, next((s for s in sheets if s.name.lower() == "routes" and s is not visits), None))
    text = decode(data, source)
    text = _page.embedded_plan(text) or text
    if _json_text.matches(text):
        return _json_text.loads(text)
    return _Sol(text) if _sol.matches(text) else _Tables(_csv.parse(text, plan.VOCABULARY.score))


def _parse(instance: Instance, content: Any, source: str, retime: bool) -> Solution:
    if isinstance(content, _Sol):
        solution = _sol.parse(instance, content.text)
    elif isinstance(content, _Tables):
        with in_sheet(content.visits):
            if not plan.matches(content.visits):
                raise InputError("not a plan in JSON or .sol, nor a table with the columns route and customer")
            solution = plan.parse(instance, content.visits, source, timed=not retime)
        if content.routes:
            plan.check_agrees(instance, solution, content.routes, source)
    else:
        for number, record in enumerate(_records(content), 1):
            record.setdefault("route", number)  # an empty route keeps its place in the count
            for visit in _visits(record) if retime else ():
                visit.pop("start", None)
        solution = (_geojson.parse if _geojson.matches(content) else _json.parse_solution)(instance, content)
    in_order = all(route.label in (None, str(number)) for number, route in enumerate(solution.routes, 1))
    return Solution(
        attrs.evolve(
            keeping(route, range(len(route.customers))) if retime else route, label=None if in_order else route.label
        )
        for route in solution.routes
    )


def _records(document: Any) -> Iterator[dict[str, Any]]:
    """The routes of a JSON or GeoJSON plan, as far as it has any. Its reader reports what is malformed."""
    yield from _objects(document, "routes")
    for feature in _objects(document, "features"):
        if isinstance(properties := feature.get("properties"), dict) and properties.get("kind") == "route":
            yield properties


def _visits(route: dict[str, Any]) -> list[dict[str, Any]]:
    return _objects(route, "visits")


def _objects(document: Any, name: str) -> list[dict[str, Any]]:
    entries = document.get(name) if isinstance(document, dict) else None
    return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []


def write_solution(
    instance: Instance,
    solution: Solution,
    path: PathLike,
    *,
    lower_bound: float | None = None,
    optimal: bool | None = None,
    clock: bool = False,
    replay: Mapping[str, Any] | None = None,
    left_out: Mapping[int, str] | None = None,
) -> None:
    """Save a plan as `.json`, `.sol`, `.csv`, `.xlsx`, `.html` or `.geojson`. One that breaks a rule is marked so.

    With `clock`, times are taken as hours, and the tables show them by the clock as well. JSON keeps a result's
    `replay`. A result's `left_out` gives the reasons, which are otherwise worked out from the plan.

    >>> import tempfile
    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_solution(instance, Solution([Route([1, 0])]), Path(folder, "plan.sol"))
    ...     Path(folder, "plan.sol").read_text().splitlines()
    ['Route #1: 2 1', 'Cost: 20']
    """
    with told_by_clock(clock):
        report = Report(instance, solution, evaluate(instance, solution), lower_bound, optimal, clock, replay, left_out)
    with located(f"cannot write {os.fspath(path)}"):
        data = _WRITERS[_suffix(path)](report)
    write_bytes(path, data)


def check_holds(instance: Instance, path: PathLike) -> None:
    """Refuse, before a search, a kind of file that might not hold its result."""
    with located(f"cannot write {os.fspath(path)}"):
        suffix = _suffix(path)
        if suffix == ".geojson":
            _geojson.check_holds(instance)
        elif suffix == ".sol" and instance.split_service:
            raise InputError("a .sol file has no amounts, so it cannot hold shared service; write .json")
        elif suffix in (".csv", ".xlsx"):
            for group in (instance.depots, instance.customers, instance.vehicle_types):
                for item in group:
                    (_csv if suffix == ".csv" else _xlsx).check_text(item.id)


def stated_objective(path: PathLike) -> float | None:
    """The objective that a JSON plan claims, or a `.sol` file's cost, which some collections scale."""
    source = os.fspath(path)
    with located(source):
        content = _content(source)
        if not isinstance(content, dict):
            return _sol.stated_cost(content.text) if isinstance(content, _Sol) else None
        claim = content.get("objective")
        if claim is None and isinstance(content.get("summary"), dict):  # VROOM's output
            claim = content["summary"].get("cost")
        return claim if claim is None or type(claim) is float else fields.real(claim, "objective")


def _suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower() or ".json"
    if suffix not in _WRITERS:
        raise unsupported("the ending", suffix, _WRITERS)
    return suffix
