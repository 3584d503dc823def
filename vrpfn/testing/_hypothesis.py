"""Hypothesis, or a message that says how to get it."""

try:
    import hypothesis
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError('vrpfn.testing needs Hypothesis: pip install "vrpfn[testing]"') from error

__all__ = ["hypothesis", "st"]
