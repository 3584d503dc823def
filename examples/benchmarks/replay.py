"""Solve under a time limit, and replay the run in a new process while every core is busy.

    python examples/benchmarks/replay.py [--quick]

It prints the size of each record and the time of each replay, and fails unless the routes are the same.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from vrpfn import Key, generate, solve, write, write_solution


def under_load(command):
    """Run a command beside one spinning process for each core, and give its seconds."""
    with ExitStack() as stack:
        for _ in range(min(os.cpu_count() or 1, 16)):
            spinner = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(spinner.kill)
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - began


def compare(folder, customers, jobs, seconds):
    instance = generate.fleet_mix(Key(1), customers)
    day, first, second = (folder / name for name in ("day.json", "first.json", "second.json"))
    write(instance, day)
    result = solve(instance, seconds=seconds, jobs=jobs)
    write_solution(instance, result.solution, first, replay=result.replay)
    taken = under_load([sys.executable, "-m", "vrpfn", "solve", day, "--replay", first, "--out", second, "--quiet"])
    routes = [json.loads(path.read_bytes())["routes"] for path in (first, second)]
    if routes[0] != routes[1]:
        sys.exit("the replay gave other routes")
    size = len(json.dumps(result.replay))
    print(f"{customers:9} {jobs:4} {result.iterations:10,} {size:15,} {taken:15.1f}  the same routes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="one short run, to see that the script works")
    quick = parser.parse_args().quick
    print("customers jobs iterations record in bytes replay, seconds")
    with tempfile.TemporaryDirectory() as name:
        for customers, jobs in [(30, 1)] if quick else [(100, 1), (100, 2), (1000, 1)]:
            compare(Path(name), customers, jobs, 0.2 if quick else 10)
