import logging
from typing import NamedTuple

import attrs
import pytest

import vrpfn
import vrpfn.methods
from vrpfn import Customer, Depot, Instance, Route, Solution, VehicleType
from vrpfn.cli import main
from vrpfn.search import State


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds square.json, whose best plan costs 14."""
    monkeypatch.chdir(tmp_path)
    customers = [Customer("[red]a", 0, 3, demand=1), Customer("[/b]", 4, 3, demand=2), Customer("é", 4, 0, demand=3)]
    vans = [VehicleType("van", capacity=10)]
    vrpfn.write(Instance([Depot("d", 0, 0)], customers, vans, name="square"), "square.json")

    def run(line):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        return Outcome(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def stand_in(monkeypatch):
    """Puts in the place of `auto` a method that gives one route, and returns the list of its calls."""

    def install(order=(0, 1, 2), then=lambda: None):
        calls = []

        def auto(key, instance, *, stop=None, start=None, width=1, greedy=False, style="plain"):
            calls.append({"seed": key.seed, "stop": repr(stop), "width": width, "greedy": greedy, "style": style})
            logging.getLogger("vrpfn").info("compiling")
            yield attrs.evolve(State.of(instance, Solution([Route(order)])), lower_bound=12.0)
            then()

        monkeypatch.setitem(vars(vrpfn.methods), "auto", auto)
        return calls

    return install
