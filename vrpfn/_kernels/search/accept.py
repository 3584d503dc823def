"""The acceptance rules."""

import math

from vrpfn._kernels._codes import ALWAYS, ANNEAL, LATE, PYTHON, RECORD
from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.state.random import fold, fraction
from vrpfn._kernels.state.work import Acceptance


@kernel
def highest_accepted(judge: Acceptance) -> float:
    """The score up to which this iteration's candidate will pass."""
    if judge.code == ALWAYS or judge.code == PYTHON:
        return math.inf
    bar = judge.current
    if judge.code == ANNEAL:
        temperature = judge.scale * judge.start * (judge.end / judge.start) ** judge.progress
        bar -= max(temperature, judge.coolest) * math.log(1 - fraction(fold(judge.seed, 0)))
    elif judge.code == RECORD:
        bar = max(bar, judge.best + abs(judge.best) * (judge.start + (judge.end - judge.start) * judge.progress))
    elif judge.code == LATE:
        slot = judge.iteration % len(judge.history)
        bar = max(bar, judge.history[slot] if judge.history[slot] < math.inf else bar)
    return bar + 1e-12 * abs(bar)


@kernel
def decide(judge: Acceptance) -> bool:
    verdict = judge.code == ALWAYS or judge.candidate <= highest_accepted(judge)
    if judge.code == LATE:
        if judge.history[0] == math.inf:
            for i in range(len(judge.history)):
                judge.history[i] = judge.current
        judge.history[judge.iteration % len(judge.history)] = judge.candidate if verdict else judge.current
    return verdict


@entry
def decide_alone(judge: Acceptance) -> bool:
    return decide(judge)
