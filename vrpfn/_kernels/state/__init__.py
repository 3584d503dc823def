"""The structs that kernels work on, and the edits that keep them consistent."""
