"""Running a tree of steps. The run can stop at any node, to let Python make a step or look at the clock."""

from vrpfn._kernels._codes import CHAIN, CHOOSE, DONE, LEAF, PAUSED, PYTHON, WANTS_STEP
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import tidy
from vrpfn._kernels.state.random import fold, fraction
from vrpfn._kernels.state.work import Node, Work


@kernel
def _act(w: Work, node: Node) -> bool:
    """Do a leaf's work, or the next part of it, and say whether there is more."""
    w.scratch.seed, w.scratch.blink, w.scratch.lending = fold(node.seed, node.phase), 0.0, False
    w.scratch.doubt = 1.0
    more = node.act(w, node)
    tidy(w)
    return more


@kernel
def enter(w: Work, node: Node, seed: int) -> None:
    node.seed, node.phase, w.search.node = seed, 0, node


@kernel
def _pick(choice: Node) -> Node:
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
    while w.search.node:
        node = w.search.node
        if node.code == CHAIN and node.phase < len(node.parts):
            enter(w, node.parts[node.phase], fold(node.seed, node.phase))
        elif node.code == CHOOSE and node.phase == 0:
            enter(w, _pick(node), fold(node.seed, 1))
            w.search.node.chosen, w.search.chosen = w.search.chosen, w.search.node
        elif node.code == PYTHON and node.phase == 0:
            node.phase = 1
            return WANTS_STEP
        elif node.code != LEAF or not _act(w, node):
            w.search.node = node.parent
        else:
            w.search.fuel -= w.problem.customers
        node.phase += 1
        if w.search.fuel < 0:
            return PAUSED
    return DONE
