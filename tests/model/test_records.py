import copy
import math
import pickle
import re

import attrs
import numpy as np
import pytest

from vrpfn import Customer, Depot, InputError, Instance, Key, NoPlanError, Route, RoutePool, Solution, VehicleType

DEPOT, CUSTOMER, VAN = Depot("d", 0, 0), Customer("a", 3, 4), VehicleType("van")


def instance(**changes):
    return Instance(**{"depots": [DEPOT], "customers": [CUSTOMER], "vehicle_types": [VAN], **changes})


# Each makes a new record, which differs with the number.
MAKERS = {
    "depot": lambda n: Depot("d", 0, 0, window=[0, n]),
    "customer": lambda n: Customer("a", 0, 0, windows=[[0, n], [9, None]]),
    "vehicle type": lambda n: VehicleType("van", service_rates={"dig": n}),
    "instance": lambda n: instance(distances=np.array([[0, n], [math.inf, 0]])),
    "route": lambda n: Route(np.array([0, 1]), amounts=[1, n]),
    "solution": lambda n: Solution([Route([n])]),
    "pool": lambda n: RoutePool([Route([n])]),
    "key": Key,
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
class TestEveryRecord:
    def test_compares_and_hashes_by_value(self, make):
        assert make(1) == make(1) != make(2)
        assert len({make(1), make(1), make(2)}) == 2

    def test_pickles_and_copies(self, make):
        for twin in (pickle.loads(pickle.dumps(make(1))), copy.deepcopy(make(1))):
            assert twin == make(1)
            assert hash(twin) == hash(make(1))

    def test_is_frozen(self, make):
        record = make(1)
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            setattr(record, attrs.fields(type(record))[0].name, None)


FAULTS = {
    "customer 'a': demand must not be negative": lambda: Customer("a", demand=-1),
    "customer 'a': x must be a finite number": lambda: Customer("a", math.nan, 0),
    "customer 'a': demand must be a number, not '3'": lambda: Customer("a", demand="3"),
    "customer 'a': demand must be a number, not True": lambda: Customer("a", demand=True),
    "customer 'a': windows [5, 2] is reversed": lambda: Customer("a", windows=[(5, 2)]),
    "windows must be a list of [earliest, latest] pairs": lambda: Customer("a", windows=(0, 5)),
    "id must not be empty": lambda: Depot(""),
    "depot 'd': window must be a pair": lambda: Depot("d", window=(1, 2, 3)),
    "vehicle type 'v': count must be a whole number": lambda: VehicleType("v", count=1.5),
    "vehicle type 'v': speed must be above zero": lambda: VehicleType("v", speed=0),
    "vehicle type 'v': returns must be true or false": lambda: VehicleType("v", returns="no"),
    "service_rates['dig'] must not be negative": lambda: VehicleType("v", service_rates={"dig": -1}),
    "needs at least one depot": lambda: instance(depots=[]),
    "needs at least one vehicle type": lambda: instance(vehicle_types=[]),
    "customer id 'a' is used 2 times": lambda: instance(customers=[CUSTOMER] * 2),
    "customers must hold Customer records": lambda: instance(customers=[DEPOT]),
    "depot 'e' is not the id of a depot": lambda: instance(vehicle_types=[VehicleType("v", depot="e")]),
    "objective must be one of cost, makespan": lambda: instance(objective="time"),
    "customer 'a': x and y are needed": lambda: instance(customers=[Customer("a")]),
    "customer 'a': x and y must be given together": lambda: instance(customers=[Customer("a", 1)]),
    "not a point on the globe": lambda: instance(customers=[Customer("a", 0, 91)], metric="haversine"),
    "distances has 3 rows, but there are 2 places": lambda: instance(distances=np.zeros((3, 3))),
    "row 2 has 1 entries": lambda: instance(distances=[[0, 1], [0]]),
    "durations row 1, column 2 must not be negative": lambda: instance(durations=[[0, -1], [1, 0]]),
    "distances row 2, column 1 must be a finite number": lambda: instance(distances=[[0, 1], [math.nan, 0]]),
    "needs coordinates or distances": Instance.from_arrays,
    "demands needs an entry for each of the 1 customers": lambda: Instance.from_arrays(np.eye(2), demands=[0, 1]),
    "by position in the instance, not by 'a'": lambda: Route(["a"]),
    "-1 is negative": lambda: Route([0, -1]),
    "a route of 2 customers has 1 amounts": lambda: Route([0, 1], amounts=[1]),
    "routes must hold Route records": lambda: Solution([[0, 1]]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_refused_with_its_place_and_cause(message):
    with pytest.raises(InputError, match=re.escape(message)):
        FAULTS[message]()


def test_a_record_keeps_copies_of_what_it_was_given():
    matrix, rates = np.array([[0.0, 1.0], [2.0, 0.0]]), {"dig": 2}
    made = instance(distances=matrix, vehicle_types=[VehicleType("v", service_rates=rates)])
    matrix[0, 1] = rates["dig"] = 9
    assert (made.distance(0, 1), made.vehicle_types[0].service_rates["dig"]) == (1, 2)
    with pytest.raises(TypeError):
        made.vehicle_types[0].service_rates["dig"] = 9


def test_arrays_stay_locked_even_after_pickling():
    made = instance(durations=[[0, 1], [2, 0]])
    for twin in (made, pickle.loads(pickle.dumps(made))):
        for array in (twin.durations, twin.coordinates, twin.demands, twin.distance_matrix()):
            assert not array.flags.writeable
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True


def test_none_means_the_default_or_no_limit():
    assert VehicleType("van", capacity=None, speed=None, service_rates=None) == VAN
    assert Depot("d", 0, 0, window=(None, None)) == DEPOT
    assert instance(distances=[[0, None], [1, 0]]).distance(0, 1) == math.inf


def test_arrays_give_the_same_instance_as_records():
    made = Instance.from_arrays(
        np.array([(0, 0), (1, 0), (3, 4), (6, 8)]),
        depots=2,
        demands=np.array([2, 3]),
        windows=[(0, 9), [(1, 2), (5, 6)]],
    )
    customers = [Customer(2, 3, 4, demand=2, windows=[(0, 9)]), Customer(3, 6, 8, demand=3, windows=[(1, 2), (5, 6)])]
    assert made == Instance([Depot(0, 0, 0), Depot(1, 1, 0)], customers, [VehicleType("vehicle")])


@pytest.mark.parametrize(
    ("metric", "point", "length"),
    [
        ("euclidean", (1, 1), math.sqrt(2)),
        ("rounded", (1.5, 2), 3),
        ("truncated", (1, 2), 2.2),
        ("haversine", (90, 0), 6371.0088 * math.pi / 2),
    ],
)
def test_a_metric_gives_one_length_singly_and_in_the_matrix(metric, point, length):
    made = Instance.from_arrays([(0, 0), point], metric=metric)
    assert made.distance(0, 1) == pytest.approx(length)
    assert made.distance_matrix() == pytest.approx(np.array([[0, length], [length, 0]]))


def test_rules_name_only_what_can_bind():
    loose = Customer("a", 3, 4, region="north", windows=[(0, None), (2, 3)])
    assert instance(customers=[loose], vehicle_types=[VehicleType("v", count=1, depot="d")]).rules == set()
    tight = [Customer("a", 3, 4, region="north", windows=[(0, 1), (2, 3)]), Customer("b", 0, 1, region="south")]
    made = instance(customers=tight, vehicle_types=[VehicleType("v", count=1, returns=False)])
    assert made.rules == {"regions", "windows", "several_windows", "limited_fleet", "open_routes"}


def test_a_solution_drops_empty_routes_and_lists_a_shared_customer_once():
    solution = Solution([Route([2, 0]), Route([]), Route([0, 1])])
    assert (len(solution.routes), solution.giant_tour) == (2, (2, 0, 1))


def test_a_pool_keeps_the_first_of_equal_routes():
    a, b, c = (Route([customer]) for customer in range(3))
    assert (RoutePool([b, a, b]) | RoutePool([c, a])).routes == (b, a, c)


def test_a_refusal_crosses_between_processes_whole():
    error = NoPlanError(("too heavy",), proved=True, partial=Solution([Route([0])]))
    twin = pickle.loads(pickle.dumps(error))
    assert (twin.reasons, twin.proved, twin.partial) == (error.reasons, True, error.partial)
    assert str(twin) == "no feasible plan exists:\n  - too heavy"
