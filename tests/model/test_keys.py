import numpy as np
import pytest

from vrpfn import InputError, Key


def test_children_are_the_outputs_of_splitmix64():
    assert [key.seed for key in Key(0).split(3)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


def test_no_two_keys_of_nearby_seeds_and_paths_are_equal():
    children = [child for seed in range(20) for child in Key(seed).split(20)]
    family = [*children, *(grandchild for child in children for grandchild in child.split(20))]
    assert len(set(family)) == len(family)


def test_any_whole_number_is_a_seed():
    assert Key(np.int32(5)) == Key(5 + 2**64) == Key(5)
    assert Key(-1).seed == 2**64 - 1


@pytest.mark.parametrize("seed", [1.5, "1", None])
def test_anything_else_is_refused(seed):
    with pytest.raises(InputError, match="whole number"):
        Key(seed)


def test_uniform_draws_fill_the_unit_interval_evenly():
    counts, _ = np.histogram([Key(seed).uniform() for seed in range(10_000)], bins=10, range=(0, 1))
    assert counts.sum() == 10_000
    assert abs(counts - 1000).max() < 120  # four standard deviations


def test_each_numpy_generator_starts_afresh():
    key = Key(1)
    assert key.numpy().random() == key.numpy().random() != Key(2).numpy().random()


def test_a_jax_key_depends_on_all_of_the_seed():
    import jax

    draws = [float(jax.random.uniform(Key(seed).jax())) for seed in (1, 1, 2, 1 + 2**40)]
    assert draws[0] == draws[1]
    assert len(set(draws)) == 3
