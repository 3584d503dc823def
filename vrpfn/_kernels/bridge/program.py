"""A tree of steps as the table of nodes that the kernels run."""

import ctypes
import functools
from importlib import import_module
from typing import Any

import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, Step, name_of
from vrpfn._kernels.runtime.memory import address
from vrpfn._kernels.runtime.structs import layout
from vrpfn._kernels.state.work import Node
from vrpfn._kernels.steps.declare import Declared
from vrpfn.model import StepError

_COMBINATORS = {"chain": codes.CHAIN, "choose": codes.CHOOSE}


@functools.cache
def declared(kernel: str) -> Declared:
    module, name = kernel.split(".")
    return getattr(import_module(f"vrpfn._kernels.steps.{module}"), name)


class Program:
    """`steps[i]` is the step of `nodes[i]`, and `repaired[i]` says if a later step may serve whom it leaves out."""

    def __init__(self, root: Step) -> None:
        self.steps, self.repaired, self.parents, firsts = [root], [False], [-1], []
        for index, step in enumerate(self.steps):  # the list grows as we go
            parts = _parts(step)
            firsts.append(len(self.steps))
            inserting = [at for at, part in enumerate(parts) if code_of(step) == codes.CHAIN and _may_insert(part)]
            self.steps += parts
            self.repaired += [self.repaired[index] or at < (inserting or [0])[-1] for at in range(len(parts))]
            self.parents += [index] * len(parts)
        self.nodes = (layout(Node) * len(self.steps))()
        self.outcomes = np.zeros((len(self.steps), 4), np.int64)
        self.root, self._size, counts = address(self.nodes), ctypes.sizeof(layout(Node)), self.outcomes.ctypes.data
        self.slow = False
        self._numbers: list[Any] = []
        for index, (node, step) in enumerate(zip(self.nodes, self.steps, strict=True)):
            node.code, node.outcomes = code_of(step), (counts + 32 * index, 4)
            node.parent = self.root + self._size * self.parents[index] if index else 0
            if isinstance(step, Builtin):
                self._set_up(node, step)
                node.parts = self.root + self._size * firsts[index], len(step._parts)
                for at, weight in enumerate(step._weights):
                    self.nodes[firsts[index] + at].weight = weight
            self.slow |= node.code == codes.PYTHON

    def _set_up(self, node: Any, step: Builtin) -> None:
        names = tuple(step._numbers)
        if node.code == codes.LEAF:
            kernel = declared(step._kernel)
            names, self.slow = kernel.parameters, self.slow or kernel.slow or bool(step._own)
            if kernel.between < 0:
                node.act = kernel.code.address
            else:
                node.act, node.shape = declared("exchange.random_move").code.address, kernel.code.address
                node.between = kernel.between
        self._numbers.append(numbers := (ctypes.c_double * len(names))(*map(step._numbers.__getitem__, names)))
        node.numbers = address(numbers), len(names)
        for own in step._own:
            from vrpfn._kernels.bridge.own_moves import address_of

            setattr(node, "score" if own.role == "score" else "ask", address_of(own))

    def index_of(self, node: int) -> int:
        return (node - self.root) // self._size

    def check(self, scratch: Any) -> None:
        """Raise if a user's neighbourhood has listed a broken move."""
        if scratch.culprit:
            name = name_of(self.steps[self.index_of(scratch.culprit)])
            raise StepError(f"neighbourhood {name} listed a move that does not hold each visit of its routes once")


def code_of(step: Any) -> int:
    return _COMBINATORS.get(step._kernel, codes.LEAF) if isinstance(step, Builtin) else codes.PYTHON


def _parts(step: Any) -> tuple[Step, ...]:
    return step._parts if isinstance(step, Builtin) else ()


def _may_insert(step: Any) -> bool:
    if code_of(step) == codes.LEAF:
        return declared(step._kernel).inserts
    return code_of(step) == codes.PYTHON or any(map(_may_insert, _parts(step)))
