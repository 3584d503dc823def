"""Structs, decorators, the cache, memory and calls by address: all use of Numba's internals."""
