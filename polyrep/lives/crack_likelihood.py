"""The integrals of the crack-growth model (Svensson 2007, Paper C, sections 3.1 to 3.3).

A crack starts at time S and then grows by `C (t - S) ** b`. S and C are lognormal and independent.
An inspection sees the growth with normal noise, and sees none if that comes out negative.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, log, pi
from typing import NamedTuple

import numpy as np
from scipy import special

from polyrep.runtime.arrays import Array

_NODES = (np.arange(36) + 0.5) / 36
_ZOOMS = 4
_NEGLIGIBLE = 14
_OFFSETS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_LOG_WEIGHTS = np.log(_WEIGHTS) + _OFFSETS**2 / 2
_LOG_ROOT = log(2 * pi) / 2
_TINY = 1e-300


class Parameters(NamedTuple):
    """The means and deviations of log S and log C, the exponent b, and the noise's deviation."""

    start_mean: float
    start_deviation: float
    rate_mean: float
    rate_deviation: float
    exponent: float
    noise: float


def _log_normal(values: Array, mean: Array | float, deviation: float) -> Array:
    return np.asarray(-(((values - mean) / deviation) ** 2) / 2 - log(deviation) - _LOG_ROOT)


def _log_sum(logs: Array, axis: int | None = None) -> Array:
    highest = np.maximum(logs.max(axis, keepdims=True, initial=-inf), -1e300)
    return np.asarray(np.log(np.exp(logs - highest).sum(axis) + _TINY) + highest.squeeze(axis))


@dataclass(frozen=True)
class Crack:
    """Inspections in the order of time. `growths` are lengths less the initial one, or 0."""

    times: Array
    growths: Array

    @property
    def first_seen(self) -> float:
        return float(self.times[self.growths > 0].min(initial=inf))

    @property
    def last_inspected(self) -> float:
        return float(self.times.max(initial=0))

    def log_likelihood(self, model: Parameters, after: float = 0) -> float:
        """Equation (9), over the starts later than `after`."""
        last = self.last_inspected
        _, parts = self._over_starts(
            model, after, last, lambda s: _log_sum(self._over_rates(model, s)[1], -1)
        )
        if self.first_seen == inf:
            unborn = (model.start_mean - log(max(last, after, _TINY))) / model.start_deviation
            parts = np.append(parts, special.log_ndtr(unborn))
        return float(_log_sum(parts))

    def log_joint(self, model: Parameters, time: float, growth: float, in_time: bool) -> float:
        """The inspections' joint density with the time for this growth, or with the growth."""

        def along(starts: Array) -> Array:
            spans = np.maximum(time - starts, _TINY)
            log_rates = log(growth) - model.exponent * np.log(spans)
            stretch = np.log(model.exponent / spans) if in_time else -log(growth)
            return np.asarray(
                self._weighed(model, self._shapes(model, starts), log_rates[..., None])[..., 0]
                + stretch
            )

        return float(_log_sum(self._over_starts(model, 0, time, along)[1]))

    def particles(self, model: Parameters) -> tuple[Array, Array, Array]:
        """Starts, rates and weights that stand for their law given the inspections."""
        starts, logs = self._over_starts(
            model, 0, inf, lambda s: _log_sum(self._over_rates(model, s)[1], -1)
        )
        log_rates, given = self._over_rates(model, starts)
        weights = np.exp((logs - _log_sum(logs) - _log_sum(given, -1))[..., None] + given)
        return np.repeat(starts, len(_OFFSETS)), np.exp(log_rates).ravel(), weights.ravel()

    def _shapes(self, model: Parameters, starts: Array) -> Array:
        return np.asarray(np.maximum(self.times - starts[..., None], 0) ** model.exponent)

    def _weighed(self, model: Parameters, shapes: Array, log_rates: Array) -> Array:
        """The density of these log rates, times that of the inspections: equation (13)."""
        seen = self.growths > 0
        rates = np.exp(np.minimum(log_rates, 100))[..., None]
        total = _log_normal(log_rates, model.rate_mean, model.rate_deviation)
        total += _log_normal(self.growths[seen], rates * shapes[..., None, seen], model.noise).sum(
            axis=-1
        )
        hidden = shapes[..., None, ~seen]
        return np.asarray(
            total + (special.log_ndtr(-rates * hidden / model.noise) * (hidden > 0)).sum(axis=-1)
        )

    def _over_rates(self, model: Parameters, starts: Array) -> tuple[Array, Array]:
        """Gauss-Hermite nodes for log C where the prior meets the best fit, and their terms."""
        shapes = self._shapes(model, starts)
        seen = self.growths > 0
        fitted = shapes[..., seen] @ self.growths[seen]
        energy = (shapes[..., seen] ** 2).sum(axis=-1)
        rate = (fitted + _TINY) / (energy + _TINY)
        sharpness = rate**2 * energy / model.noise**2
        prior = model.rate_deviation**-2
        centre = (sharpness * np.log(rate) + prior * model.rate_mean) / (sharpness + prior)
        width = ((sharpness + prior) ** -0.5)[..., None]
        log_rates = centre[..., None] + width * _OFFSETS
        return log_rates, self._weighed(model, shapes, log_rates) + np.log(width) + _LOG_WEIGHTS

    def _over_starts(
        self, model: Parameters, low: float, high: float, integrand: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """Nodes for S between two times, and their terms. Inspections divide them into spans.

        The nodes crowd toward a span's end, where the integrand is singular, and near a peak.
        """
        high = min(high, self.first_seen)
        if high <= low:
            return np.zeros((0, 1)), np.zeros((0, 1))
        edges = np.r_[max(low, _TINY), self.times[(self.times > low) & (self.times < high)], high]
        scores = (np.log(edges)[:, None] - model.start_mean) / model.start_deviation
        bottom = np.maximum(scores[:-1], np.minimum(scores[1:], 0) - 7)
        top = np.minimum(scores[1:], np.maximum(scores[:-1], 0) + 7)
        near = np.zeros_like(top)
        far = np.ones_like(top)
        for _ in range(_ZOOMS):
            places = near + (far - near) * _NODES
            score = top - (top - bottom) * places**3
            starts = np.exp(np.minimum(model.start_mean + model.start_deviation * score, 200))
            widths = 3 * places**2 * (top - bottom) * (far - near) / len(_NODES)
            logs = integrand(starts) + _log_normal(score, 0, 1) + np.log(widths + _TINY)
            matters = logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE
            is_sharp = ((matters.sum(axis=1) < 12) & (logs.max(axis=1) > logs.max() - _NEGLIGIBLE))[
                :, None
            ]
            if not is_sharp.any():
                break
            margin = (far - near) / len(_NODES)
            inner = np.where(matters, places, np.nan)
            near = np.where(
                is_sharp, np.maximum(near, np.nanmin(inner, 1, keepdims=True) - margin), near
            )
            far = np.where(
                is_sharp, np.minimum(far, np.nanmax(inner, 1, keepdims=True) + margin), far
            )
        return starts, logs
