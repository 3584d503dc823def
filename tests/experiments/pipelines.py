"""Quick methods for the tests. They note each call in the folder that WATCHED names, and wait while it says so."""

import os
import time
from pathlib import Path

from vrpfn import Route, Solution
from vrpfn.search import State

HELD_SEED = 2


def walk(key, instance, *, stop, length=3):
    """The best of some random tours, each cut into routes of `length` customers."""
    if folder := os.environ.get("WATCHED"):
        with Path(folder, "calls").open("a") as calls:
            print(instance.name, length, key.seed, file=calls)
        while key.seed == HELD_SEED and Path(folder, "hold").exists():
            Path(folder, f"held-{os.getpid()}").touch()
            time.sleep(0.02)
    state = State()
    for turn in range(int(stop.iterations)):
        tour = key.fold(turn).numpy().permutation(len(instance.customers))
        routes = [Route(tour[at : at + length]) for at in range(0, len(tour), length)]
        yield (state := state.advance(State.of(instance, Solution(routes))))


def fragile(key, instance, *, stop, fault="raise"):
    if key.seed == 2 and fault == "raise":
        raise ZeroDivisionError("on purpose")
    if key.seed == 2 and fault == "crash":
        if folder := os.environ.get("WATCHED"):
            with Path(folder, "calls").open("a") as calls:
                print("crash", file=calls)
        os._exit(3)
    return walk(key, instance, stop=stop)
