"""The nine criteria, each to be minimised. These definitions are the ones that count.

A criterion sees a model only through its curves at the sorted sample. The sample runs along the
last axis, so one call can judge many candidates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clrbte.arrays import Array
from clrbte.estimation.sample import BELOW, EXACT, Sample
from clrbte.families.maps import log_complement


class Curves(NamedTuple):
    """The logs of the density, the cdf and the survival function at the sorted sample."""

    log_pdf: Array
    log_cdf: Array
    log_sf: Array


def _ranks(sample: Sample) -> Array:
    return np.arange(1.0, sample.n + 1)


def mle(c: Curves, sample: Sample) -> Array:
    """Minus the log-likelihood; a censored time contributes the probability of its tail."""
    tail = np.where(sample.status == BELOW, c.log_cdf, c.log_sf)
    return -np.where(sample.status == EXACT, c.log_pdf, tail).sum(axis=-1)


def lse(c: Curves, sample: Sample) -> Array:
    """Least squares, between the cdf and its expected values."""
    return ((np.exp(c.log_cdf) - _ranks(sample) / (sample.n + 1)) ** 2).sum(axis=-1)


def wlse(c: Curves, sample: Sample) -> Array:
    """Least squares, with each term divided by its variance."""
    n, i = sample.n, _ranks(sample)
    precision = (n + 1.0) ** 2 * (n + 2) / (i * (n - i + 1))
    return (precision * (np.exp(c.log_cdf) - i / (n + 1)) ** 2).sum(axis=-1)


def ade(c: Curves, sample: Sample) -> Array:
    """The Anderson-Darling statistic."""
    terms = (2 * _ranks(sample) - 1) * (c.log_cdf + c.log_sf[..., ::-1])
    return -sample.n - terms.mean(axis=-1)


def cvme(c: Curves, sample: Sample) -> Array:
    """The Cramer-von Mises statistic."""
    n, i = sample.n, _ranks(sample)
    return 1 / (12 * n) + ((np.exp(c.log_cdf) - (2 * i - 1) / (2 * n)) ** 2).sum(axis=-1)


def mpse(c: Curves, sample: Sample) -> Array:
    """Minus the mean log spacing."""
    return -log_spacings(c, sample).mean(axis=-1)


def rtade(c: Curves, sample: Sample) -> Array:
    """The right-tail Anderson-Darling statistic."""
    terms = (2 * _ranks(sample) - 1) * c.log_sf[..., ::-1]
    return sample.n / 2 - 2 * np.exp(c.log_cdf).sum(axis=-1) - terms.mean(axis=-1)


def spacing_errors(c: Curves, sample: Sample) -> Array:
    """How far each spacing is from its ideal, 1 / (n + 1)."""
    return np.exp(log_spacings(c, sample)) - 1 / (sample.n + 1)


def log_spacing_errors(c: Curves, sample: Sample) -> Array:
    """How far each log spacing is from its ideal."""
    return log_spacings(c, sample) + np.log(sample.n + 1)


def msade(c: Curves, sample: Sample) -> Array:
    """The sum of the spacings' absolute errors."""
    return np.abs(spacing_errors(c, sample)).sum(axis=-1)


def msalde(c: Curves, sample: Sample) -> Array:
    """The sum of the log spacings' absolute errors."""
    return np.abs(log_spacing_errors(c, sample)).sum(axis=-1)


def log_spacings(c: Curves, sample: Sample) -> Array:
    """Return the logs of the n + 1 spacings; ties share the spacing that leads up to them."""
    x, first, count = np.unique(sample.x, return_index=True, return_counts=True)
    pdf, cdf, sf = (curve[..., first] for curve in c)
    with np.errstate(invalid="ignore"):
        # Subtract in whichever tail is smaller, since that one has the digits.
        left = cdf[..., 1:] < sf[..., :-1]
        larger = np.where(left, cdf[..., 1:], sf[..., :-1])
        ratio = np.minimum(np.where(left, cdf[..., :-1], sf[..., 1:]) - larger, 0)
        inner = np.where(larger == -np.inf, -np.inf, larger + log_complement(ratio))
        # Between times that all but coincide, even that cancels: use density times width.
        crowded = (ratio > -1e-6) & (np.diff(x) < 1e-6 * np.abs(x[1:]))
        inner = np.where(crowded, (pdf[..., 1:] + pdf[..., :-1]) / 2 + np.log(np.diff(x)), inner)
    shared = np.concatenate([cdf[..., :1], inner], axis=-1) - np.log(count)
    return np.concatenate([np.repeat(shared, count, axis=-1), sf[..., -1:]], axis=-1)


Criterion = Callable[[Curves, Sample], Array]
CRITERIA: dict[str, Criterion] = {
    f.__name__: f for f in (mle, lse, wlse, ade, cvme, mpse, rtade, msade, msalde)
}
RESIDUALS: dict[str, Criterion] = {"msade": spacing_errors, "msalde": log_spacing_errors}
METHODS = tuple(CRITERIA)


def method_named(method: object) -> str:
    """Return the method's name in lower case, or raise if there is no such method."""
    if not isinstance(method, str) or method.lower() not in CRITERIA:
        raise ValueError(f"method is {method!r}; it must be one of {', '.join(METHODS)}")
    return method.lower()
