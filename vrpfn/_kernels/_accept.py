"""The acceptance rules."""

import math

from vrpfn._kernels._codes import ANNEAL, LATE, RECORD
from vrpfn._kernels._data import Judge
from vrpfn._kernels._random import fold, fraction
from vrpfn._kernels.runtime.jit import entry, kernel


@kernel
def decide(judge: Judge) -> bool:
    bar = judge.current
    if judge.code == ANNEAL:
        temperature = judge.scale * judge.a * (judge.b / judge.a) ** judge.progress
        bar -= temperature * math.log(1 - fraction(fold(judge.seed, 0)))
    elif judge.code == RECORD:
        bar = max(bar, judge.best + abs(judge.best) * (judge.a + (judge.b - judge.a) * judge.progress))
    elif judge.code == LATE:
        slot = judge.iteration % len(judge.history)
        bar = max(bar, judge.history[slot] if judge.history[slot] < math.inf else bar)
    verdict = judge.candidate <= bar + 1e-12 * abs(bar)
    if judge.code == LATE:
        if judge.history[0] == math.inf:
            for i in range(len(judge.history)):
                judge.history[i] = judge.current
        judge.history[judge.iteration % len(judge.history)] = judge.candidate if verdict else judge.current
    return verdict


@entry
def decide_alone(judge: Judge) -> bool:
    return decide(judge)
