"""Drives the kernels from Python, and makes the calls to a user's functions that they ask for."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, Criterion, Step, name_of
from vrpfn._kernels.bridge.program import Program, declared
from vrpfn._kernels.bridge.tasks import perform
from vrpfn._kernels.bridge.workspace import Workspace, lend
from vrpfn._kernels.pricing.measure import measure_classic
from vrpfn._kernels.pricing.nearby import find_offer
from vrpfn._kernels.runtime.memory import address, span
from vrpfn._kernels.runtime.structs import layout
from vrpfn._kernels.search.accept import decide_alone
from vrpfn._kernels.standalone.exact_cover import dive, partitions
from vrpfn._kernels.state.work import Acceptance
from vrpfn._kernels.steps.share import insert_shared
from vrpfn._kernels.steps.split import set_tour, split_tour
from vrpfn.model import InputError, Instance, Key, Solution, StepError

__all__ = ["Program", "lend", "load_result", "partitions", "prepare", "run_criterion", "run_step"]

FUEL = 1000  # about how many customers a long step looks at before Python gets a turn
_USUAL = [
    "ruin.remove_strings",
    "ruin.remove_route",
    "recreate.reinsert",
    "fleet.refit",
    "fleet.open_random",
    "share.rebalance",
    "cross.cross_exchange",
    "swap_star.swap_star",
    "split.resplit",
    "exchange.random_move",
    "shapes.exchange_tails",
    "shapes.exchange_types",
]


@functools.cache
def prepare() -> None:
    """Compile or load what `auto` needs on most instances. The rest, as for windows, waits for its first use."""
    for kernel in (perform, measure_classic, find_offer, insert_shared, set_tour, split_tour, dive):
        kernel()
    for name in _USUAL:
        declared(name).code()


def run_step(step: Builtin, key: Key, instance: Instance, solution: Solution) -> Solution:
    program = Program(step)
    with lend(instance, solution, key=key) as space:
        program.nodes[0].seed, space.w.search.node, space.w.search.chosen, space.w.search.fuel = (
            key.seed,
            program.root,
            0,
            FUEL,
        )
        while need := space.call(codes.RUN):
            space.w.search.fuel = FUEL
            if need == codes.WANTS_STEP:
                call_step(space, program, instance)
        program.check(space.w.scratch)
        return space.solution()


def call_step(space: Workspace, program: Program, instance: Instance) -> tuple[int, Solution, Solution]:
    """Make the Python step at which the kernels have stopped. Gives its number, what it got and what it returned."""
    index = program.index_of(space.w.search.node)
    step, given = program.steps[index], space.solution()
    returned = step(Key(program.nodes[index].seed)._under(space.conditions(instance)), instance, given)
    if returned is not given:
        load_result(space, step, instance, returned)
    return index, given, returned


def load_result(space: Workspace, step: Step, instance: Instance, returned: Any) -> None:
    try:
        space.load(instance, returned)
    except InputError as error:
        raise StepError(f"step {name_of(step)} returned a broken solution: {error}") from None


def seat(judge: Any, rule: Any, memory: Any = None) -> Any:
    """Put an acceptance rule in a `Acceptance` struct. Gives its history, which must outlive the struct's use."""
    if not isinstance(rule, Criterion):
        judge.code = codes.PYTHON
        return None
    history = np.full(rule._length, math.inf)
    if rule._length and memory is not None:
        history[:] = memory
    judge.code, (judge.start, judge.end), judge.history = rule._code, rule._numbers, span(history)
    return history


def run_criterion(rule: Criterion, key: Key, state: Any, current: float, candidate: float) -> tuple[bool, Any]:
    judge = layout(Acceptance)()
    history = seat(judge, rule, state.memory)
    judge.iteration, judge.progress, judge.scale, judge.best = state.iteration, state.progress, state.scale, state.best
    judge.seed, judge.current, judge.candidate = key.seed, current, candidate
    verdict = decide_alone()(address(judge))
    return verdict, attrs.evolve(state, memory=tuple(history.tolist())) if rule._length else state
