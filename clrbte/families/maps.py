"""The one implementation of the transmutation maps.

A map of order k mixes k fixed laws on (0, 1), its components, and applies the mixture to a
baseline's cdf G. Everything here works from ln G and ln(1 - G) together, so that neither tail
loses digits. Components and weights run along the first axis of an array.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from clrbte.arrays import Array, whole_number

KINDS = ("order", "upper_record", "lower_record")
LOG_HALF = -np.log(2.0)
ROUNDING = 1e-9  # how far typed or computed weights may stray from summing to one


def log_complement(log_p: Array) -> Array:
    """Return ln(1 - p) from ln p."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(log_p > LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def from_smaller_tail(log_cdf: Array, log_sf: Array) -> tuple[Array, Array]:
    """Recompute the larger of two complementary log probabilities from the smaller."""
    left = log_cdf < log_sf
    larger = log_complement(np.where(left, log_cdf, log_sf))
    return np.where(left, log_cdf, larger), np.where(left, larger, log_sf)


def mix(log_components: Array, weights: Array) -> Array:
    """Return the log of the weighted sum of the components; those of weight zero never count."""
    weights = weights.reshape(weights.shape + (1,) * (log_components.ndim - weights.ndim))
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.where(weights > 0, np.log(weights) + log_components, -np.inf)
        return np.logaddexp.reduce(terms, axis=0)


def checked_weights(weights: Any) -> Array:
    """Return the weights as an array that sums to one, or say which rule they break."""
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"weights is {weights!r}; it must be a sequence of numbers") from None
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"weights is {weights!r}; it must be a flat sequence of 1 or more numbers")
    for position, weight in enumerate(values):
        if not -ROUNDING <= weight <= 1 + ROUNDING:
            raise ValueError(f"weights[{position}] is {weight:g}; each must be between 0 and 1")
    if abs(values.sum() - 1) > ROUNDING:
        raise ValueError(f"the weights sum to {values.sum():.12g}; they must sum to 1")
    values = np.maximum(values, 0)
    return values / values.sum()


def _log_power(log_base: Array, exponent: Array) -> Array:
    """Return ln(base ** exponent), in which 0 ** 0 and inf ** 0 are 1."""
    return np.where(exponent == 0, 0.0, exponent * log_base)


@dataclass(frozen=True)
class Map:
    """A kind of map and its order: the number of components."""

    kind: str
    order: int

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"kind is {self.kind!r}; it must be one of {', '.join(KINDS)}")
        whole_number("order", self.order, 1)

    def log_densities(self, log_g: Array, log_s: Array) -> Array:
        """Return the log of the factor by which each component multiplies the baseline density."""
        k, j = self.order, self._ranks(log_g)
        with np.errstate(all="ignore"):
            if self.kind == "order":
                powers = _log_power(log_g, j - 1) + _log_power(log_s, k - j)
                return powers - special.betaln(j, k - j + 1)
            _, log_t = self._record_clock(log_g, log_s)
            return _log_power(log_t, j - 1) - special.gammaln(j)

    def log_tails(self, log_g: Array, log_s: Array) -> tuple[Array, Array]:
        """Return each component's log cdf and log survival function."""
        k, j = self.order, self._ranks(log_g)
        with np.errstate(all="ignore"):
            if self.kind == "order":
                # The j-th smallest is below x when at least j of the k values are.
                count = np.concatenate([0 * j[:1], j])
                binomial = np.log(special.binom(k, count))
                binomial = binomial + _log_power(log_g, count) + _log_power(log_s, k - count)
                at_least = np.logaddexp.accumulate(binomial[::-1])[::-1]
                return at_least[1:], np.logaddexp.accumulate(binomial)[:-1]
            # The number of records set before x is reached is Poisson with mean t.
            t, log_t = self._record_clock(log_g, log_s)
            poisson = _log_power(log_t, j - 1) - special.gammaln(j) - t
            fewer = np.logaddexp.accumulate(np.where(np.isinf(t), -np.inf, poisson))
            direct = special.gammainc(j, t)
            series = j * log_t - special.gammaln(j + 1) - t + np.log1p(t / (j + 1))
            at_least = np.where(direct > 1e-290, np.log(direct), series)
        return (fewer, at_least) if self.kind == "lower_record" else (at_least, fewer)

    def log_density(self, weights: Array, log_g: Array, log_s: Array) -> Array:
        """Return the log of the factor by which the mixture multiplies the baseline density."""
        return mix(self.log_densities(log_g, log_s), weights)

    def log_cdf_and_sf(self, weights: Array, log_g: Array, log_s: Array) -> tuple[Array, Array]:
        """Return the mixture's log cdf and log survival function."""
        log_cdf, log_sf = self.log_tails(log_g, log_s)
        return from_smaller_tail(mix(log_cdf, weights), mix(log_sf, weights))

    def invert(self, weights: Array, log_cdf: Array, log_sf: Array) -> Array:
        """Return the log odds of G at which the mixture has the given tail probabilities."""

        def excess(odds: Array, target: Array, *each_weight: Array) -> Array:
            tails = self.log_cdf_and_sf(np.stack(each_weight), *split_odds(odds))
            return tails[0] - tails[1] - target

        # Both log odds grow together at a rate near 1 to k, so this bracket always holds the root.
        reach = 1000.0 + 10 * self.order
        return elementwise.find_root(
            excess, (-reach, reach), args=(log_cdf - log_sf, *weights), tolerances={"xatol": 1e-15}
        ).x

    def draw(self, weights: Array, size: tuple[int, ...], rng: Any) -> tuple[Array, Array]:
        """Draw ln G(X) and ln(1 - G(X)) exactly: choose a component, then draw from its law."""
        choice = rng.uniform(size=size)
        j = 1 + sum((choice >= bound for bound in np.cumsum(weights, axis=0)[:-1]), np.zeros(size))
        clock = rng.standard_gamma(j)
        if self.kind == "order":
            return split_odds(np.log(clock) - np.log(rng.standard_gamma(self.order - j + 1)))
        tails = -clock, log_complement(-clock)
        return tails if self.kind == "lower_record" else tails[::-1]

    def raise_order(self, weights: Array) -> Array:
        """Return the weights that give this map the distribution of the map one order below."""
        padded = np.append(weights, 0.0)
        if self.kind != "order":
            return padded
        j = np.arange(1, self.order + 1)
        return (padded * (self.order - j) + np.roll(padded, 1) * (j - 1)) / self.order

    def _ranks(self, like: Array) -> Array:
        return np.arange(1.0, self.order + 1).reshape((-1,) + (1,) * np.ndim(like))

    def _record_clock(self, log_g: Array, log_s: Array) -> tuple[Array, Array]:
        """Return t and ln t, where t is -ln G for lower records and -ln(1 - G) for upper ones."""
        near, far = (log_g, log_s) if self.kind == "lower_record" else (log_s, log_g)
        # Where t would underflow it equals the other tail's probability to the last digit.
        return -near, np.where(far < -40, far, np.log(-near))


def split_odds(log_odds: Array) -> tuple[Array, Array]:
    """Return ln G and ln(1 - G) from ln(G / (1 - G))."""
    return special.log_expit(log_odds), special.log_expit(-log_odds)
