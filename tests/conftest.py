import os

import pytest
from hypothesis import HealthCheck, settings

from examples.benchmarks._data import Data, MissingFilesError
from vrpfn import Break, Customer, Depot, Instance, Reload, Route, Shipment, Solution, VehicleType, schedule

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


if Data():
    os.environ["VRPFN_DATA"] = str(Data())  # absolute, for the tests that change their folder


class Benchmarks(Data):
    def __truediv__(self, name):
        try:
            return super().__truediv__(name)
        except MissingFilesError as error:
            pytest.skip(str(error))

    def __fspath__(self):
        return str((self / "cvrplib").parent)


@pytest.fixture(scope="session")
def benchmarks():
    """The folders of public benchmark files. `benchmarks / name` skips the test if none of them has that name."""
    if not Data():
        pytest.skip("VRPFN_DATA does not name a folder of benchmark files")
    return Benchmarks()


@pytest.fixture(scope="session")
def day():
    """A small day with loads in two dimensions, a reload, lunch, a shipment and an order that waits; and its plan."""
    notes = {"Phone": "+44 117 496 0000", "Remarks": "=1+1", "Amount": "12.50"}
    deli = {"demand": {"kg": 300, "pallets": 2}, "pickup": {"pallets": 1}, "windows": [(9, 11)], "notes": notes}
    customers = [
        Customer("deli", 1, 0, service_time=0.5, **deli),
        Customer("school", 0, 2, service_time=0.5, demand={"kg": 400, "pallets": 3}, due=13, late_cost=2),
        Customer("farm", -1, 0),
        Customer("shop", -2, 0),
        Customer("far", 0, -40, prize=5, notes={"Address": "Far End"}),
    ]
    hours = {"time_cost": 10, "max_trips": 2, "reload_time": 0.5, "breaks": [Break((12, 13), 0.5)]}
    instance = Instance(
        [Depot("yard", 0, 0), Depot("garage", -3, 0)],
        customers,
        [VehicleType("van", capacity={"kg": 500, "pallets": 4}, **hours), VehicleType("bike", end_depot="garage")],
        name="Thursday",
        dimensions=["kg", "pallets"],
        shipments=[Shipment("farm", "shop", amount={"kg": 50})],
    )
    first = Route([0, 1], starts=[9, 13.5], reloads=[Reload(1, 0, start=10.5)], breaks=[12])
    return instance, schedule(instance, Solution([first, Route([2, 3], vehicle_type=1, starts=[9, 10])]))
