"""Shortest paths under resource limits, for column generation. These kernels compile apart from the search's."""
