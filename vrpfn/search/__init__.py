"""Combinators that make steps and searches out of steps, and the rules that stop them."""

from vrpfn.search._compose import race, recombining, restart, stages
from vrpfn.search._iterate import iterate
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._steps import adapt, chain, choose, descend
from vrpfn.search._stop import Stop, idle, iterations, seconds, target, until

__all__ = [
    "Outcomes",
    "Search",
    "State",
    "Stop",
    "adapt",
    "chain",
    "choose",
    "descend",
    "idle",
    "iterate",
    "iterations",
    "race",
    "recombining",
    "restart",
    "seconds",
    "stages",
    "target",
    "until",
]
