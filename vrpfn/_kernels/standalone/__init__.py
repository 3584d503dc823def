"""Kernels that need no plan."""
