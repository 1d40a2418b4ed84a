"""Estimates that assume no law (Svensson 2007, Paper B, section 2 and appendix A)."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError


class Estimates:
    """Step functions at the distinct failure `times`, where `failures` of those `at_risk` fail.

    `survival` is the Kaplan-Meier estimate, and `cumulative_hazard` Nelson-Aalen's.
    """

    def __init__(self, times: Array, failed: Array) -> None:
        self.times, self.failures = np.unique(times[failed], return_counts=True)
        self.at_risk = len(times) - np.searchsorted(np.sort(times), self.times)
        self.last_time = float(times.max())
        curve = stats.ecdf(stats.CensoredData(times[failed], right=times[~failed])).sf
        self.survival: Array = curve.probabilities[np.searchsorted(curve.quantiles, self.times)]
        self.cumulative_hazard = np.cumsum(self.failures / self.at_risk)

    @cached_property
    def _areas_beyond(self) -> Array:
        widths = np.diff(self.times, append=self.last_time)
        return np.asarray(np.cumsum((widths * self.survival)[::-1])[::-1])

    @property
    def mean(self) -> float:
        """Equation (13): up to `last_time`. It falls short of the true mean if that is censored."""
        return float(self.times[0] + self._areas_beyond[0])

    @property
    def mean_standard_error(self) -> float:
        """Equation (14)."""
        spread = self.failures / self.at_risk / np.maximum(self.at_risk - self.failures, 1)
        return float(np.sqrt(self._areas_beyond**2 @ spread))

    @cached_property
    def bandwidth(self) -> float:
        """The rule of thumb for a normal density, scaled to the biweight kernel."""
        variance = np.cov(self.times, fweights=self.failures, bias=True)
        return float(2.78 * np.sqrt(variance) * self.failures.sum() ** -0.2) or self.last_time / 2

    def density(self, at: ArrayLike, bandwidth: float | None = None) -> Array:
        """Equations (2) and (3). Within a bandwidth of either end it is biased."""
        return self._smoothed(-np.diff(self.survival, prepend=1), at, bandwidth)

    def hazard(self, at: ArrayLike, bandwidth: float | None = None) -> Array:
        """The Nelson-Aalen steps, smoothed alike."""
        return self._smoothed(self.failures / self.at_risk, at, bandwidth)

    def _smoothed(self, jumps: Array, at: ArrayLike, bandwidth: float | None) -> Array:
        if not (width := self.bandwidth if bandwidth is None else bandwidth) > 0:
            raise InputError(f"the bandwidth must be positive, not {width}")

        def around(time: float) -> float:
            near = slice(*np.searchsorted(self.times, [time - width, time + width]))
            return float(jumps[near] @ (1 - ((self.times[near] - time) / width) ** 2) ** 2)

        sums = np.reshape([around(time) for time in np.ravel(at).tolist()], np.shape(at))
        return np.asarray(sums * 15 / 16 / width)
