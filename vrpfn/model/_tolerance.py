"""How closely a rule must be met."""

TOLERANCE = 1e-6
LEAST_SHARE = 1e-3  # of a demand, for each vehicle that shares it


def exceeds(value: float, bound: float) -> bool:
    """Whether `value` is above `bound` by more than the rules allow."""
    return not value <= bound + TOLERANCE + 1e-12 * abs(bound)
