"""Planning the rest of a day that has begun, and locking the beginnings of routes in any search."""

from vrpfn.replanning._locked import locked
from vrpfn.replanning._locks import Lock, locks_at
from vrpfn.replanning._replan import replan

__all__ = ["Lock", "locked", "locks_at", "replan"]
