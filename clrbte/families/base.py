"""A SciPy distribution made of a map and a baseline; subclasses say which."""

from typing import Any

import numpy as np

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
