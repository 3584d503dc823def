"""The time of a model, from which long stretches in which nothing can happen are cut out.

A least schedule waits for some opening, and from there on is busy or waits for another. So all its times lie near
openings, however far apart those are, and a model need not hold the years between a depot's 0 and a Unix time.
"""

import math
from typing import Any

import numpy as np

from vrpfn.model._fields import Floats

_LONG = 20  # times the length of the stretch around one opening; a shorter gap does a solver no harm


class ModelTime:
    """Maps real times to a model's and back. Routes are at most `busy` without their waits, and last at most `limits`.

    `limits` keeps those that can bind. Without `cut`, only the time before the first opening is left out.
    """

    def __init__(self, openings: Floats, busy: float, limits: Floats, *, cut: bool = True) -> None:
        openings = np.unique(openings)
        self.limits = np.where(limits < openings[-1] - openings[0] + 2 * busy, limits, math.inf)
        margin = busy or 1.0
        before = self.limits[self.limits < math.inf].max(initial=0.0) + margin  # a limit makes a vehicle leave late
        after = busy + margin
        cuts = np.flatnonzero(cut & (np.diff(openings) > _LONG * (before + after)))
        first = openings[0] if openings[0] > _LONG * after else 0.0
        self._real = np.append(first, openings[cuts + 1] - before)
        self._lengths = np.append(openings[cuts] + after, math.inf) - self._real
        self._model = np.append(0.0, np.cumsum(self._lengths[:-1]))

    def of(self, real: Any) -> Any:
        """The model's time for these real ones."""
        stretch = np.searchsorted(self._real[1:], real, side="right")
        return self._model[stretch] + np.minimum(real - self._real[stretch], self._lengths[stretch])

    def real(self, time: Any) -> Any:
        """The real time for these of the model."""
        stretch = np.searchsorted(self._model[1:], time, side="right")
        return self._real[stretch] + (time - self._model[stretch])
