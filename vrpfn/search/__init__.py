"""Combinators that make searches out of steps, and the rules that stop them."""

from vrpfn.search._state import Outcomes, State
from vrpfn.search._stop import Stop, idle, iterations, seconds, target, until

__all__ = ["Outcomes", "State", "Stop", "idle", "iterations", "seconds", "target", "until"]
