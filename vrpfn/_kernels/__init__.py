"""The compiled kernels. They change a private scratch copy of a plan, and nothing outside this package sees that.

Importing the package is cheap; `bridge.engine` imports Numba.
"""
