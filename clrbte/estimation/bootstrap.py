"""Draw samples like the one that was fitted, and fit them in the same way."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from clrbte.arrays import Array, whole_number
from clrbte.estimation import rate_search
from clrbte.estimation.estimate import Estimate, estimate
from clrbte.estimation.sample import ABOVE, BELOW, EXACT, Sample
from clrbte.estimation.search import is_clrbte
from clrbte.families.model import Model


def generator(rng: Any) -> np.random.Generator:
    """Return NumPy's generator for a seed, or raise a ``ValueError`` that names the argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng is {rng!r}; it must be a seed from 0 up, or a Generator") from None


def simulated(dist: Any, like: Sample, n_boot: int, rng: Any) -> Iterator[Sample]:
    """Yield samples from ``dist``, of the same size as ``like`` and with its rounding to zero."""
    rng, rows = generator(rng), max(1, 1_000_000 // like.n)
    limit = like.zero_below if like.count(BELOW) else None
    for done in range(0, whole_number("n_boot", n_boot, 1), rows):
        for x in dist.rvs(size=(min(rows, n_boot - done), like.n), random_state=rng):
            if limit is None:
                yield Sample.of(x)
            else:
                yield Sample.of(np.maximum(x, limit), np.where(x < limit, BELOW, EXACT), limit)


def resampled(like: Sample, n_boot: int, rng: Any) -> Iterator[Sample]:
    """Yield samples of the observed cases, drawn with replacement."""
    rng = generator(rng)
    for _ in range(whole_number("n_boot", n_boot, 1)):
        cases = np.sort(rng.integers(like.n, size=like.n))
        yield Sample(like.x[cases], like.status[cases], like.zero_below)


def refit(model: Model, sample: Sample, method: str) -> tuple[Array, Array]:
    """Return the best baseline parameters and weights, by the same search as the first fit's."""
    if sample.count(ABOVE) == sample.n:
        raise ValueError("a resample holds no failure")
    if is_clrbte(model):
        row = rate_search.best_points(sample, [method])[0]
        return 1 / row[:1], row[1:]
    if model.name == "exponential" and method == "mle" and sample.complete:
        return sample.x.mean(keepdims=True), np.ones(1)
    best = estimate(model, sample, method).best
    return best.values, best.weights


def replicates(fitted: Estimate, n_boot: int, rng: Any) -> tuple[list[tuple[Array, Array]], str]:
    """Return the refits of bootstrap samples, and a note of how they were made.

    A model of the lifetimes says nothing of how they come to be censored. So right-censored
    data are resampled by case, and other data are simulated from the fit.
    """
    sample, censored = fitted.sample, not fitted.sample.simulable
    samples = (
        resampled(sample, n_boot, rng) if censored else simulated(fitted.dist, sample, n_boot, rng)
    )
    refits = []
    for each in samples:
        try:
            refits.append(refit(fitted.model, each, fitted.method))
        except ValueError:
            continue  # counted below
    if len(refits) < 0.9 * n_boot:
        raise ValueError(
            f"only {len(refits)} of {n_boot} bootstrap samples could be fitted; "
            "there are too few failures for the bootstrap"
        )
    note = "cases resampled" if censored else "simulated from the fit"
    if len(refits) < n_boot:
        note += f"; {n_boot - len(refits)} of {n_boot} samples could not be fitted"
    return refits, note
