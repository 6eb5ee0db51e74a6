"""CLRBTE's global search: lay a grid in ln(rate), run the compiled profile, read off its minima."""

from collections.abc import Sequence

import numpy as np

from clrbte.arrays import Array
from clrbte.estimation.compiled.entry import kernel
from clrbte.estimation.compiled.profile import LOG_RATE, VALUE, WEIGHTS
from clrbte.estimation.criteria import METHODS, RESIDUALS
from clrbte.estimation.sample import ABOVE, Sample

STEP = 0.16  # neighbouring peaks of a profile are about 0.7 apart
SIMPLEX = np.eye(3)


def best_points(sample: Sample, methods: Sequence[str]) -> Array:
    """Return a row (lam, p1, p2, p3) for each method: its global optimum."""
    points, sizes = _trace(sample, methods, _grid(sample, every_basin=False), SIMPLEX, False)
    rows = [own[own[:size, VALUE].argmin()] for own, size in zip(points, sizes, strict=True)]
    return _parameters(np.array(rows))


def local_optima(
    sample: Sample,
    method: str,
    lam: float | None = None,
    p1: float | None = None,
    p2: float | None = None,
) -> Array:
    """Return a row (lam, p1, p2, p3) for each local optimum, best first.

    A parameter that is given is held; only the smooth criteria can hold a weight.
    """
    grid = _grid(sample, every_basin=True) if lam is None else np.log([float(lam)])
    points, sizes = _trace(sample, [method], grid, _corners(p1, p2), True)
    profile = points[0, : sizes[0]]
    profile = profile[profile[:, LOG_RATE].argsort()]
    value = profile[:, VALUE]
    dips = 1 + np.flatnonzero((value[1:-1] < value[:-2]) & (value[1:-1] <= value[2:]))
    apart = 0.25 if method in RESIDUALS else 0.02  # every kink makes a dip; list each basin once
    kept = [value.argmin()]
    for dip in dips[value[dips].argsort()]:
        if np.all(abs(profile[kept, LOG_RATE] - profile[dip, LOG_RATE]) > apart):
            kept.append(dip)
    return _parameters(profile[kept])


def _trace(
    sample: Sample, methods: Sequence[str], grid: Array, corners: Array, every_basin: bool
) -> tuple[Array, Array]:
    codes = np.array([METHODS.index(method) for method in methods], dtype=np.int64)
    return kernel()(sample.x, sample.status, codes, grid, corners, every_basin)


def _parameters(points: Array) -> Array:
    weights = points[:, WEIGHTS:]
    return np.column_stack([np.exp(points[:, LOG_RATE]), weights / weights.sum(1, keepdims=True)])


def _corners(p1: float | None, p2: float | None) -> Array:
    """Return the corners of the weights' range, which may have shrunk to a segment or a point."""
    if p1 is None and p2 is None:
        return SIMPLEX
    first, second = p1 or 0.0, p2 or 0.0
    rest = max(1 - first - second, 0.0)
    low = high = [first, second, rest]
    if p1 is None:
        high = [first + rest, second, 0]
    elif p2 is None:
        high = [first, second + rest, 0]
    return np.array([high, low, low], dtype=float)


def _grid(sample: Sample, every_basin: bool) -> Array:
    """Return values of ln(rate) from far below the data's scale to far above it.

    Whatever the weights, rate * mean is between 0.15 and 1, and rate * median between 0.07 and
    0.7. The grid is fine there. Beyond, it is coarse unless every basin is wanted, and runs on
    until the model misses nearly all of the data.
    """
    x, n = sample.x, sample.n
    failures = n - sample.count(ABOVE)
    origin = np.log(failures / (x / x[-1]).sum()) - np.log(x[-1])  # the exponential's estimate
    trim = n // (200 if every_basin else 10)
    short, middle, long = (-np.log(x[i]) - origin for i in (trim, n // 2, n - 1 - trim))
    if failures < n:  # with few failures, the records' steep start can stand in for a higher rate
        long = min(long, 0.0) - 3
    fine = min(-2.2, middle - 3.0), max(0.2, middle - 0.1)
    ends = min(fine[0] - 0.8, long - 3.5), max(fine[1] + 0.5, short + (1.5 if every_basin else 0))
    steps = np.arange(np.floor(ends[0] / STEP), np.ceil(ends[1] / STEP) + 1)
    if not every_basin:
        wanted = (steps % 4 == 0) | ((steps >= fine[0] / STEP) & (steps <= fine[1] / STEP))
        wanted[[0, -1]] = True
        steps = steps[wanted]
    return origin + STEP * steps
