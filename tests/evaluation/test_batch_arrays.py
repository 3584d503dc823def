"""Padded arrays, bad input, and what the batched evaluator does to JAX."""

import math
import pickle

import jax
import numpy as np
import pytest

from vrpfn import InputError, Instance, Key, Route, Solution
from vrpfn.evaluation.batch import RouteBatch, price_routes, price_solutions
from vrpfn.generate import fleet_mix
from vrpfn.jax import tables_of

LINE = Instance.from_arrays([(0, 0), (0.1, 0), (0.2, 0), (1e9, 0)])


def test_arrays_and_records_get_the_same_prices():
    instance = fleet_mix(Key(1), 12)
    plans = [Solution([Route([3, 1]), Route([0], vehicle_type=2)]), Solution([Route([5])])]
    batch = RouteBatch([[[3, 1], [0, -1]], [[5, -1], [-1, -1]]], vehicle_types=[0, 2])
    assert price_solutions(instance, batch) == price_solutions(instance, plans)
    routes = RouteBatch([[3, 1, -1], [0, -1, -1]], vehicle_types=[0, 2])
    assert price_routes(instance, routes) == price_routes(instance, plans[0].routes)


def test_nothing_is_priced_at_nothing():
    assert len(price_routes(LINE, [])) == len(price_solutions(LINE, [])) == 0
    assert price_routes(LINE, [Route([])]).cost.tolist() == [0]
    assert price_solutions(Instance.from_arrays([(0, 0)]), [Solution()]).feasible.tolist() == [True]


def test_prices_are_float64_and_the_settings_of_jax_stay():
    before = dict(jax.config.values)
    with jax.numpy_rank_promotion("raise"), jax.numpy_dtype_promotion("strict"):
        prices = price_routes(LINE, [Route([2, 0] * 9)])
    assert prices.length[0] == pytest.approx(18e9 - 1.6, abs=1e-4)
    assert dict(jax.config.values) == before
    assert jax.numpy.zeros(1).dtype == np.float32


def test_batches_and_instances_of_like_size_share_one_program(caplog):
    price_routes(fleet_mix(Key(0), 20), [Route([0])])
    with jax.log_compiles():
        for size in range(17, 33):
            price_routes(fleet_mix(Key(size), size), [Route(range(size // 2))] * size)
        assert "ompil" not in caplog.text
        price_routes(fleet_mix(Key(0), 20), [Route([0] * 300)])
        assert "ompil" in caplog.text


def test_unused_rules_have_no_arrays():
    tables = tables_of(LINE)
    assert tables.windows is tables.rates is tables.regions is tables.durations is tables.service_times is None


def test_a_batch_is_a_value():
    source = np.array([[0, 1]])
    batch = RouteBatch(source)
    source[0, 0] = 2
    copy = pickle.loads(pickle.dumps(batch))
    assert copy == batch == RouteBatch([[0, 1]]) != RouteBatch([[0], [1]])
    assert hash(copy) == hash(batch)
    assert not copy.customers.flags.writeable


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RouteBatch([[0, 1], [2]]), "rows of one length"),
        (lambda: RouteBatch([[0.5]]), "whole numbers"),
        (lambda: RouteBatch([[0, -1, 1]]), "middle of a route"),
        (lambda: RouteBatch([[-2]]), "-2 is not one"),
        (lambda: RouteBatch([0, 1]), "must have the shape"),
        (lambda: RouteBatch([[0]], depots=[0, 0]), "depots has the shape"),
        (lambda: RouteBatch([[0, 1]], amounts=[[1]]), "amounts has the shape"),
        (lambda: RouteBatch([[0, 1]], starts=[[1, math.nan]]), "all visits"),
        (lambda: price_routes(LINE, [Route([3])]), "customer 3, but the instance has only 3"),
        (lambda: price_routes(LINE, [Route([2**40])]), "positions in the instance"),
        (lambda: price_routes(LINE, RouteBatch([[0]], vehicle_types=1)), "vehicle type 1"),
        (lambda: price_routes(LINE, [[0, 1]]), "Route records"),
        (lambda: price_solutions(LINE, RouteBatch([[0]])), "solutions, routes, stops"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
