"""Learn a heat map for ants by policy gradient, and try it on instances that it has not seen.

    python examples/learn_heat_map.py [--quick]

A small network scores every arc, the ways back to the depot too. Each step samples a colony on a few instances, and
makes the plans that beat their colony's mean more likely (REINFORCE). The whole training is one `lax.scan`.
"""

import sys

import jax
import jax.numpy as jnp

import vrpfn.jax as vj
from vrpfn import Key
from vrpfn.generate import mixed

QUICK = "--quick" in sys.argv
CUSTOMERS, STEPS = (12, 60) if QUICK else (40, 600)
TRAINING, UNSEEN, BATCH, ANTS = (16, 8, 4, 16) if QUICK else (256, 64, 8, 16)
FEATURES, HIDDEN, RATE = 6, 16, 0.02


def heat_map(network, tables):
    """1 / distance, corrected by the network."""
    distances = tables.distances / tables.distances[0].max()
    from_depot, shares = distances[0], tables.demands / tables.fleet.capacity[0]
    to_depot = 1.0 - tables.is_customer
    columns = distances, from_depot[:, None], from_depot, shares, to_depot, to_depot[:, None]
    features = jnp.stack(jnp.broadcast_arrays(*columns), axis=-1)
    hidden = jnp.tanh(features @ network["first"] + network["bias"])
    return jnp.exp(hidden @ network["last"]) / (distances + 0.01)


def colony(key, tables, heat, beta=4.0):
    """Ants that go by the heat alone: they draw every step, and wear no trail."""
    return vj.build_colony(key, tables, vj.initial_pheromone(tables), ants=ANTS, heat=heat, beta=beta, q0=0, rho=0)


def loss(network, key, tables):
    ants = colony(key, tables, heat_map(network, tables))
    advantages = (ants.costs - ants.costs.mean()) / ants.costs.mean()
    return (jax.lax.stop_gradient(advantages) * ants.log_probabilities).mean()


@jax.jit
def train(key, network, instances):
    def step(carry, key):
        network, mean, square = carry
        pick, walk = jax.random.split(key)
        chosen = jax.random.randint(pick, (BATCH,), 0, TRAINING)
        batch = jax.tree.map(lambda array: array[chosen], instances)
        losses = jax.vmap(loss, in_axes=(None, 0, 0))
        slope = jax.grad(lambda network: losses(network, jax.random.split(walk, BATCH), batch).mean())(network)
        # Adam, without its correction of the first steps.
        mean = jax.tree.map(lambda old, new: 0.9 * old + 0.1 * new, mean, slope)
        square = jax.tree.map(lambda old, new: 0.99 * old + 0.01 * new**2, square, slope)
        network = jax.tree.map(lambda w, m, s: w - RATE * m / (jnp.sqrt(s) + 1e-8), network, mean, square)
        return (network, mean, square), None

    zeros = jax.tree.map(jnp.zeros_like, network)
    return jax.lax.scan(step, (network, zeros, zeros), jax.random.split(key, STEPS))[0][0]


def generated(key, count):
    return vj.stack_tables(mixed(own, CUSTOMERS, rules=["capacity"]) for own in key.split(count))


first = jax.random.normal(jax.random.key(1), (FEATURES, HIDDEN))
untrained = {"first": first, "bias": jnp.zeros(HIDDEN), "last": jnp.zeros(HIDDEN)}
network = train(jax.random.key(2), untrained, generated(Key(1), TRAINING))

unseen, keys = generated(Key(2), UNSEEN), jax.random.split(jax.random.key(3), UNSEEN)
rivals = {
    f"1 / distance ** {beta}": lambda key, tables, b=beta: colony(key, tables, None, b) for beta in (4.0, 8.0, 16.0)
}
rivals["learnt heat map"] = lambda key, tables: colony(key, tables, heat_map(network, tables))
print(f"{UNSEEN} unseen instances of {CUSTOMERS} customers{'mean ant':>12}{f'best of {ANTS}':>12}")
for name, ants in rivals.items():
    costs = jax.vmap(ants)(keys, unseen).costs
    print(f"{name:<35}{costs.mean():>12.1f}{costs.min(1).mean():>12.1f}")
