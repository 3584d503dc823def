"""Another vrpfn, in an environment of its own. Its records may differ from ours, so they travel as files."""

import os
import tempfile
from pathlib import Path
from typing import Any

import _vrpfn
from _worker import Answer, Worker

from vrpfn import Instance, read, read_solution, write, write_solution

warm_up = _vrpfn.warm_up


def supports(instance: Instance) -> bool:
    """What version 1 of the file format holds, which every release reads."""
    from vrpfn.rules import CLASSIC

    return instance.rules <= CLASSIC


class ReleaseWorker(Worker):
    """The handle of the other environment's process, which sees nothing of this vrpfn."""

    def __init__(self, cores: list[int], python: str, cache: str | None) -> None:
        environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VRPFN_CACHE")}
        super().__init__("release", cores, python, own_vrpfn=environment | ({"VRPFN_CACHE": cache} if cache else {}))

    def solve(self, instance: Any, **options: Any) -> Answer:
        with tempfile.TemporaryDirectory() as folder:
            write(instance, Path(folder, "instance.json"))
            answer = super().solve(folder, **options)
            return answer._replace(solution=answer.solution and read_solution(instance, answer.solution))


def solve(folder: str, **options: Any) -> Answer:
    """In the other process: solve the folder's instance, and answer with the path of the plan."""
    instance = read(Path(folder, "instance.json"))
    answer = _vrpfn.solve(instance, **options)
    if answer.solution is None:
        return answer
    plan = os.path.join(folder, "plan.json")
    write_solution(instance, answer.solution, plan)
    return answer._replace(solution=plan)
