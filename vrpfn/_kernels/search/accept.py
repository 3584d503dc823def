"""The acceptance rules."""

import math

from vrpfn._kernels._codes import ALWAYS, ANNEAL, LATE, RECORD
from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.state.random import fold, fraction
from vrpfn._kernels.state.work import Acceptance


@kernel
def decide(judge: Acceptance) -> bool:
    bar = judge.current
    if judge.code == ANNEAL:
        temperature = judge.scale * judge.start * (judge.end / judge.start) ** judge.progress
        bar -= max(temperature, judge.coolest) * math.log(1 - fraction(fold(judge.seed, 0)))
    elif judge.code == RECORD:
        bar = max(bar, judge.best + abs(judge.best) * (judge.start + (judge.end - judge.start) * judge.progress))
    elif judge.code == LATE:
        slot = judge.iteration % len(judge.history)
        bar = max(bar, judge.history[slot] if judge.history[slot] < math.inf else bar)
    verdict = judge.code == ALWAYS or judge.candidate <= bar + 1e-12 * abs(bar)
    if judge.code == LATE:
        if judge.history[0] == math.inf:
            for i in range(len(judge.history)):
                judge.history[i] = judge.current
        judge.history[judge.iteration % len(judge.history)] = judge.candidate if verdict else judge.current
    return verdict


@entry
def decide_alone(judge: Acceptance) -> bool:
    return decide(judge)
