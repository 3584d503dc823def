"""Reading and writing plans."""

import os
from collections.abc import Callable
from pathlib import Path

from vrpfn.evaluation import evaluate
from vrpfn.io import _csv, _geojson, _json, _json_text, _sol, _xlsx
from vrpfn.io._atomic import PathLike, write_bytes
from vrpfn.io._messages import located, unsupported
from vrpfn.io._recognise import in_sheet, only_sheet
from vrpfn.io._report import Report
from vrpfn.io._source import decode, is_workbook, load
from vrpfn.io._tables import plan
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields

_WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".json": _json.render_solution,
    ".sol": _sol.render,
    ".csv": lambda report: _csv.render(plan.visits(report)),
    ".xlsx": lambda report: _xlsx.render(
        {"Visits": plan.visits(report), "Routes": plan.routes(report), "Summary": plan.summary(report)}
    ),
    ".geojson": _geojson.render,
}


def read_solution(instance: Instance, path: PathLike) -> Solution:
    """The plan in any file that `write_solution` makes. It may break rules: `evaluate` tells.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "plan.sol").write_text("Route #1: 2 1")
    ...     read_solution(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), Path(folder, "plan.sol"))
    Solution([Route((1, 0), vehicle_type=0, depot=0)])
    """
    source = os.fspath(path)
    with located(source):
        data = load(source)
        if is_workbook(data):
            sheet = only_sheet(_xlsx.parse(data), plan.matches, "visits", "visits")
        elif _json_text.matches(text := decode(data, source)):
            document = _json_text.loads(text)
            return (_geojson.parse if _geojson.matches(document) else _json.parse_solution)(instance, document)
        elif _sol.matches(text):
            return _sol.parse(instance, text)
        else:
            sheet = _csv.parse(text, plan.VOCABULARY.score)
        with in_sheet(sheet):
            if not plan.matches(sheet):
                raise InputError("not a plan in JSON or .sol, nor a table with the columns route and customer")
            return plan.parse(instance, sheet, source)


def write_solution(
    instance: Instance,
    solution: Solution,
    path: PathLike,
    *,
    lower_bound: float | None = None,
    optimal: bool | None = None,
    clock: bool = False,
) -> None:
    """Save a plan as `.json`, `.sol`, `.csv`, `.xlsx` or `.geojson`. One that breaks a rule is marked so.

    With `clock`, times are taken as hours, and the tables show them by the clock as well.

    >>> import tempfile
    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_solution(instance, Solution([Route([1, 0])]), Path(folder, "plan.sol"))
    ...     Path(folder, "plan.sol").read_text().splitlines()
    ['Route #1: 2 1', 'Cost: 20']
    """
    report = Report(instance, solution, evaluate(instance, solution), lower_bound, optimal, clock)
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
        data = load(source)
        if is_workbook(data):
            return None
        if not _json_text.matches(text := decode(data, source)):
            return _sol.stated_cost(text)
        document = _json_text.loads(text)
        claim = document.get("objective") if isinstance(document, dict) else None
        return claim if claim is None or type(claim) is float else fields.real(claim, "objective")


def _suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower() or ".json"
    if suffix not in _WRITERS:
        raise unsupported("the ending", suffix, _WRITERS)
    return suffix
