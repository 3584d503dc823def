"""Combinators that make steps and searches out of steps, and the rules that stop them."""

from vrpfn.search._compose import race, recombining, restart, stages
from vrpfn.search._iterate import iterate, serve_everyone, shed_vehicles, tabu
from vrpfn.search._population import evolve
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._steps import adapt, chain, choose, descend
from vrpfn.search._stop import Stop, StopLike, idle, iterations, seconds, target, until
from vrpfn.search._survival import Individual, chu_beasley, diverse_survivors, tournament

__all__ = [
    "Individual",
    "Outcomes",
    "Search",
    "State",
    "Stop",
    "StopLike",
    "adapt",
    "chain",
    "choose",
    "chu_beasley",
    "descend",
    "diverse_survivors",
    "evolve",
    "idle",
    "iterate",
    "iterations",
    "race",
    "recombining",
    "restart",
    "seconds",
    "serve_everyone",
    "shed_vehicles",
    "stages",
    "tabu",
    "target",
    "tournament",
    "until",
]
