"""Reading and writing plans."""

import os
from pathlib import Path

from vrpfn.evaluation import evaluate
from vrpfn.io import _json, _json_text, _sol
from vrpfn.io._atomic import write_bytes
from vrpfn.io._messages import located
from vrpfn.io._report import Report
from vrpfn.io._source import decode, load


def read_solution(instance, path):
    with located(os.fspath(path)):
        text = decode(load(path), path)
        if _json_text.matches(text):
            return _json.parse_solution(instance, _json_text.loads(text))
        return _sol.parse(instance, text)


def write_solution(instance, solution, path, *, lower_bound=None, optimal=None):
    report = Report(instance, solution, evaluate(instance, solution), lower_bound, optimal)
    write_bytes(path, (_sol.render if Path(path).suffix == ".sol" else _json.render_solution)(report))
