"""The loop, acceptance, steered prices and the pool."""
