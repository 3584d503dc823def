import itertools
import random

import pytest

from vrpfn import InputError, Key, generate
from vrpfn.generate._own import FUEL, ride
from vrpfn.rules import route_rule
from vrpfn.testing import LawError, check_rule, instances


def caught(**parts):
    plain = {
        "visit": lambda vehicle, stop: 0.0,
        "join": lambda first, leg, second: first + leg.distance + second,
        "cost": lambda vehicle, route: route,
    }
    with pytest.raises(LawError) as failure:
        check_rule(route_rule(**plain | parts), instances=instances(rules=[]), examples=30)
    return failure.value


@pytest.mark.parametrize("rule", [FUEL, ride([5.0, 20.0])], ids=["joined", "walked, with data"])
def test_a_sound_rule_passes_on_many_routes(rule):
    tried = check_rule(rule, examples=25)
    assert tried.prices > tried.cases > 15


def test_a_rule_can_be_tried_on_the_instance_that_its_data_belong_to():
    tried = check_rule(ride([50.0, 60.0, 70.0]), instances=generate.fleet_mix(Key(1), 40), examples=10)
    assert tried.prices == tried.cases > 5


def test_a_join_that_is_right_only_from_the_left_is_caught():
    def join(first, leg, second):  # the time of arrival, added up, as if `second` were always one stop
        return first[0] + leg.time + second[0], first[1] + first[0] + leg.time + second[1]

    error = caught(visit=lambda vehicle, stop: (0.0, 0.0), join=join, cost=lambda vehicle, route: route[1])
    assert (error.law, len(error.case["route"].customers)) == ("associates", 1)
    assert "(a + b) + c is" in str(error)


def test_whole_numbers_that_overflow_when_compiled_are_caught():
    error = caught(cost=lambda vehicle, route: 1.0 if (vehicle.index + 2**32) * 2**32 % 7 == 2 else 0.0)
    assert error.law == "compiles faithfully"
    assert "of 1 and 0 in Python, but 0 and 0 when compiled" in str(error)


def test_a_rule_that_counts_its_calls_or_draws_is_caught():
    calls = itertools.count()
    assert caught(cost=lambda vehicle, route: next(calls)).law == "repeats"
    assert caught(visit=lambda vehicle, stop: 0.0 * random.random()).law == "repeats"


def test_a_join_that_changes_its_first_summary_is_caught():
    error = caught(
        visit=lambda vehicle, stop: [stop.index], join=lambda a, leg, b: a.extend(b) or a, cost=lambda v, r: len(r)
    )
    assert error.law == "leaves its input alone"


def test_only_a_rule_is_taken():
    with pytest.raises(InputError, match="route_rule"):
        check_rule(lambda route: 0.0)
