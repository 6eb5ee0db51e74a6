"""A SciPy distribution made of a map and a baseline; subclasses say which."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from clrbte.arrays import Array
from clrbte.families.maps import Map, split_odds
from clrbte.families.scipy_private import Distribution


class Mapped(Distribution):
    """The density, tails, quantiles and sampler shared by every transmuted distribution."""

    map: Map

    def weights(self, *shapes: Array) -> Array:
        """Return the weights, along the first axis."""
        raise NotImplementedError

    def baseline_logpdf(self, x: Array, *shapes: Array) -> Array:
        """Return ln g(x)."""
        raise NotImplementedError

    def baseline_tails(self, x: Array, *shapes: Array) -> tuple[Array, Array]:
        """Return ln G(x) and ln(1 - G(x))."""
        raise NotImplementedError

    def baseline_quantile(self, log_g: Array, log_s: Array, *shapes: Array) -> Array:
        """Return the x at which the baseline has these log tail probabilities."""
        raise NotImplementedError

    def average(self, function: Callable[..., Any], *shapes: Array) -> float:
        """Return E[function(X)]. It integrates over the baseline's log odds, to suit any scale."""
        weights = self.weights(*shapes)

        def integrand(odds: float) -> float:
            tails = split_odds(np.array(odds))
            mass = np.exp(self.map.log_density(weights, *tails) + tails[0] + tails[1])
            with np.errstate(all="ignore"):
                return float(function(self.baseline_quantile(*tails, *shapes)) * mass)

        total = 0.0
        for side in (-1, 1):
            # Go as far into the tail as the baseline's quantile function can.
            end = side * next((e for e in (600, 200, 80) if np.isfinite(integrand(side * e))), 34)
            if abs(integrand(end)) >= 0.999 * abs(integrand(end / 2)) > 0:
                total += integrand(end) * np.inf
            else:
                stops = [side * stop for stop in (3, 10, 30)]
                area = integrate.quad(integrand, 0, end, points=stops, epsabs=0, full_output=1)
                total += side * area[0]
        return total

    def _entropy(self, *shapes: Array) -> float:
        return -self.average(lambda x: self._logpdf(x, *shapes), *shapes)

    def _logpdf(self, x: Array, *shapes: Array) -> Array:
        x, *each = np.broadcast_arrays(x, *shapes)
        factor = self.map.log_density(self.weights(*each), *self.baseline_tails(x, *each))
        log_g = self.baseline_logpdf(x, *each)
        with np.errstate(invalid="ignore"):
            return np.where(log_g == -np.inf, -np.inf, log_g + factor)

    def _log_tails(self, x: Array, *shapes: Array) -> tuple[Array, Array]:
        x, *each = np.broadcast_arrays(x, *shapes)
        return self.map.log_cdf_and_sf(self.weights(*each), *self.baseline_tails(x, *each))

    def _pdf(self, x: Array, *shapes: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self._logpdf(x, *shapes))

    def _logcdf(self, x: Array, *shapes: Array) -> Array:
        return self._log_tails(x, *shapes)[0]

    def _logsf(self, x: Array, *shapes: Array) -> Array:
        return self._log_tails(x, *shapes)[1]

    def _cdf(self, x: Array, *shapes: Array) -> Array:
        return np.exp(self._logcdf(x, *shapes))

    def _sf(self, x: Array, *shapes: Array) -> Array:
        return np.exp(self._logsf(x, *shapes))

    def _quantile(self, log_cdf: Array, log_sf: Array, *shapes: Array) -> Array:
        odds = self.map.invert(self.weights(*shapes), log_cdf, log_sf)
        return self.baseline_quantile(*split_odds(odds), *shapes)

    def _ppf(self, q: Array, *shapes: Array) -> Array:
        return self._quantile(np.log(q), np.log1p(-q), *shapes)

    def _isf(self, q: Array, *shapes: Array) -> Array:
        return self._quantile(np.log1p(-q), np.log(q), *shapes)

    def _rvs(self, *shapes: Array, size: Any = None, random_state: Any = None) -> Array:
        tails = self.map.draw(self.weights(*shapes), size, random_state)
        return self.baseline_quantile(*tails, *shapes)
