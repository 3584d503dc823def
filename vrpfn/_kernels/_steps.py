"""Running a tree of steps. The run can stop at any node, to let Python make a step or look at the clock."""

from vrpfn._kernels._codes import (
    CHAIN,
    CHOOSE,
    CROSS,
    DESCEND,
    DONE,
    INSERT_REGRET,
    OPEN_ROUTE,
    PAUSED,
    PYTHON,
    REBALANCE,
    REFIT,
    REINSERT,
    REMOVE_NEARBY,
    REMOVE_RANDOM,
    REMOVE_ROUTE,
    REMOVE_STRINGS,
    RESPLIT,
    SEQUENCE,
    SWAP_STAR,
    WANTS_STEP,
)
from vrpfn._kernels._cross import cross
from vrpfn._kernels._data import Op, Work
from vrpfn._kernels._descend import descend
from vrpfn._kernels._fleet import open_random, refit
from vrpfn._kernels._insert import insert_regret, reinsert
from vrpfn._kernels._moves import random_move
from vrpfn._kernels._plan import tidy
from vrpfn._kernels._prices import may_lend
from vrpfn._kernels._random import fold, fraction
from vrpfn._kernels._remove import remove_nearby, remove_random, remove_route, remove_strings
from vrpfn._kernels._sequence import sequence
from vrpfn._kernels._share import rebalance
from vrpfn._kernels._split import resplit
from vrpfn._kernels._swap_star import swap_star
from vrpfn._kernels.runtime.jit import kernel


@kernel
def _act(w: Work, op: Op) -> bool:
    """Do a leaf's work, or the next part of it, and say whether there is more."""
    code, more = op.code, False
    w.seed, w.blink = fold(op.seed, op.phase), 0.0
    w.lending = (code == REINSERT or code == REFIT) and may_lend(w)
    if code == REINSERT:
        reinsert(w, op.a, op.b, op.c, op.d)
    elif code == INSERT_REGRET:
        more = insert_regret(w, int(op.a), op.phase == 0)
    elif code == OPEN_ROUTE:
        open_random(w)
    elif not w.count:
        return False
    elif code == REMOVE_STRINGS:
        remove_strings(w, op.a, op.b)
    elif code == REMOVE_RANDOM:
        remove_random(w, int(op.a))
    elif code == REMOVE_NEARBY:
        remove_nearby(w, int(op.a))
    elif code == REMOVE_ROUTE:
        remove_route(w, int(op.a))
    elif code == REFIT:
        refit(w)
    elif code == RESPLIT:
        resplit(w, int(op.a))
    elif code == CROSS:
        cross(w, op)
    elif code == SWAP_STAR:
        swap_star(w, op)
    elif code == REBALANCE:
        rebalance(w, int(op.a) if w.sharing else 0)
    elif code == DESCEND:
        more = descend(w, op)
    elif code == SEQUENCE:
        if 1 < w.routes[op.phase].count <= op.a:
            sequence(w, w.routes[op.phase])
        more = op.phase + 1 < w.count
    else:
        random_move(w, op)
    tidy(w)
    return more


@kernel
def enter(w: Work, op: Op, seed: int) -> None:
    op.seed, op.phase, w.op = seed, 0, op


@kernel
def _pick(choice: Op) -> Op:
    total = 0.0
    for i in range(len(choice.parts)):
        total += choice.parts[i].weight
    left = fraction(fold(choice.seed, 0)) * total
    for i in range(len(choice.parts) - 1):
        left -= choice.parts[i].weight
        if left < 0:
            return choice.parts[i]
    return choice.parts[len(choice.parts) - 1]


@kernel
def run(w: Work) -> int:
    """Go on with the tree that was entered. Part `i` of a chain gets the key folded by `i`; a chosen part, by 1."""
    while w.op:
        op = w.op
        if op.code == CHAIN and op.phase < len(op.parts):
            enter(w, op.parts[op.phase], fold(op.seed, op.phase))
        elif op.code == CHOOSE and op.phase == 0:
            enter(w, _pick(op), fold(op.seed, 1))
            w.op.chosen, w.chosen = w.chosen, w.op
        elif op.code == PYTHON and op.phase == 0:
            op.phase = 1
            return WANTS_STEP
        elif op.code <= CHOOSE or not _act(w, op):
            w.op = op.parent
        else:
            w.fuel -= w.customers
        op.phase += 1
        if w.fuel < 0:
            return PAUSED
    return DONE
