"""The names that docstring examples may use without making them: a small instance, a solution of it, and a key."""

from typing import Any

import attrs
import pytest

import vrpfn
from vrpfn import accept, moves, search


@pytest.fixture(autouse=True)
def _example(request: pytest.FixtureRequest, doctest_namespace: dict[str, Any]) -> None:
    doctest_namespace.clear()
    if not {"moves", "accept.py", "_view.py", "search", "split", "_auto.py", "_auto_settings.py"} & set(
        request.path.parts[-2:]
    ):
        return
    fleet = [
        vrpfn.VehicleType("van", capacity=6, fixed_cost=10),
        vrpfn.VehicleType("lorry", capacity=12, fixed_cost=15),
    ]
    points = [(0, 0), (4, 0), (4, 3), (0, 3), (-4, 3), (-4, 0), (0, -3)]
    for module in (vrpfn, accept, moves, search):
        doctest_namespace.update({name: getattr(module, name) for name in module.__all__})
    doctest_namespace.update(
        attrs=attrs,
        key=vrpfn.Key(1),
        instance=vrpfn.Instance.from_arrays(points, demands=[2] * 6, vehicle_types=fleet),
        solution=vrpfn.Solution([vrpfn.Route([0, 4, 2]), vrpfn.Route([3, 1, 5], vehicle_type=1)]),
    )
