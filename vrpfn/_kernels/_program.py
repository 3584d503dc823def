"""A tree of steps as the table of operations that the kernels run."""

import ctypes
from typing import Any

import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._data import Op
from vrpfn._kernels._step import Builtin, Step
from vrpfn._kernels.runtime.memory import address
from vrpfn._kernels.runtime.structs import layout

_INSERTING = codes.REINSERT, codes.INSERT_REGRET


class Program:
    """`steps[i]` is the step of `ops[i]`, and `repaired[i]` says whether a later step may serve whom it leaves out."""

    def __init__(self, root: Step) -> None:
        self.steps, self.repaired, parents, firsts = [root], [False], [-1], []
        for index, step in enumerate(self.steps):  # the list grows as we go
            parts = _parts(step)
            firsts.append(len(self.steps))
            for at, part in enumerate(parts):
                later = parts[at + 1 :] if code_of(step) == codes.CHAIN else ()
                self.steps.append(part)
                self.repaired.append(self.repaired[index] or any(map(_may_insert, later)))
                parents.append(index)
        self.parents, self.ops = parents, (layout(Op) * len(self.steps))()
        self.outcomes = np.zeros((len(self.steps), 4), np.int64)
        self.root, self._size, counts = address(self.ops), ctypes.sizeof(layout(Op)), self.outcomes.ctypes.data
        for index, (op, step) in enumerate(zip(self.ops, self.steps, strict=True)):
            op.code, op.outcomes = code_of(step), (counts + 32 * index, 4)
            op.parent = self.root + self._size * parents[index] if index else 0
            if isinstance(step, Builtin):
                op.a, op.b, op.c, op.d = (*step._numbers, 0.0, 0.0, 0.0, 0.0)[:4]
                op.parts = self.root + self._size * firsts[index], len(step._parts)
                for at, weight in enumerate(step._weights):
                    self.ops[firsts[index] + at].weight = weight

    def index_of(self, op: int) -> int:
        return (op - self.root) // self._size


def code_of(step: Any) -> int:
    return step._code if isinstance(step, Builtin) else codes.PYTHON


def _parts(step: Any) -> tuple[Step, ...]:
    return step._parts if isinstance(step, Builtin) else ()


def _may_insert(step: Step) -> bool:
    return code_of(step) in (codes.PYTHON, *_INSERTING) or any(map(_may_insert, _parts(step)))
