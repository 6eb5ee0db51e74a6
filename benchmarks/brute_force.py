"""A slow search that shares no code and no cleverness with the package's.

It evaluates the criteria on a dense grid in all three parameters, then runs Nelder-Mead from the
best grid point in each of several ranges of the rate. It is for samples without ties.
"""

import math

import numpy as np
from numba import njit

from clrbte.arrays import Array

NAMES = ("mle", "lse", "wlse", "ade", "cvme", "mpse", "rtade", "msade", "msalde")


@njit(error_model="numpy")
def _components(x: Array, lam: float) -> Array:
    """Return the density, cdf and survival function of each of the three records."""
    out = np.empty((len(x), 3, 3))
    for i in range(len(x)):
        e, g = math.exp(-lam * x[i]), -math.expm1(-lam * x[i])
        t = -math.log(g) if g < 0.5 else -math.log1p(-e)
        third = 1 - g * (1 + t + t * t / 2)
        if t < 0.02:
            third = g * t**3 / 6 * (1 + t / 4 + t**2 / 20 + t**3 / 120 + t**4 / 840)
        out[i, 0] = lam * e, lam * e * t, lam * e * t * t / 2
        out[i, 1] = g, g * (1 + t), g * (1 + t + t * t / 2)
        out[i, 2] = e, third + g * t * t / 2, third
    return out


@njit(error_model="numpy")
def _value(parts: Array, p1: float, p2: float, method: int) -> float:
    n, p3 = len(parts), max(1 - p1 - p2, 0.0)
    total, last_cdf, last_sf = 0.0, 0.0, 1.0
    for i in range(1, n + 1 + (method in (5, 7, 8))):
        pdf, cdf, sf = 0.0, 1.0, 0.0
        if i <= n:
            pdf = p1 * parts[i - 1, 0, 0] + p2 * parts[i - 1, 0, 1] + p3 * parts[i - 1, 0, 2]
            cdf = p1 * parts[i - 1, 1, 0] + p2 * parts[i - 1, 1, 1] + p3 * parts[i - 1, 1, 2]
            sf = p1 * parts[i - 1, 2, 0] + p2 * parts[i - 1, 2, 1] + p3 * parts[i - 1, 2, 2]
        spacing = cdf - last_cdf if cdf < 0.5 else last_sf - sf
        last_cdf, last_sf = cdf, sf
        if method == 0:
            total -= math.log(pdf)
        elif method == 1:
            total += (cdf - i / (n + 1)) ** 2
        elif method == 2:
            total += (n + 1) ** 2 * (n + 2) / (i * (n - i + 1)) * (cdf - i / (n + 1)) ** 2
        elif method == 3:
            total -= 1 + ((2 * i - 1) * math.log(cdf) + (2 * (n - i) + 1) * math.log(sf)) / n
        elif method == 4:
            total += 1 / (12 * n * n) + (cdf - (2 * i - 1) / (2 * n)) ** 2
        elif method == 5:
            total -= math.log(spacing) / (n + 1)
        elif method == 6:
            total += 0.5 - 2 * cdf - (2 * (n - i) + 1) * math.log(sf) / n
        elif method == 7:
            total += abs(spacing - 1 / (n + 1))
        else:
            total += abs(math.log(spacing * (n + 1)))
    return total if math.isfinite(total) else np.inf


@njit
def _at(x: Array, z: Array, method: int) -> float:
    """Evaluate at (ln rate, angle, angle); the angles cover the closed simplex."""
    p1 = math.sin(z[1]) ** 2
    return _value(_components(x, math.exp(z[0])), p1, (1 - p1) * math.sin(z[2]) ** 2, method)


@njit
def _nelder_mead(x: Array, start: Array, size: float, method: int) -> tuple[Array, float]:
    points = np.vstack((np.zeros((1, 3)), size * np.eye(3))) + start
    values = np.array([_at(x, z, method) for z in points])
    for _ in range(600):
        order = np.argsort(values)
        points, values = points[order], values[order]
        if values[3] - values[0] <= 1e-10 * abs(values[0]):
            break
        centre = (points[0] + points[1] + points[2]) / 3
        trial = 2 * centre - points[3]
        value = _at(x, trial, method)
        if value < values[0] or value >= values[2]:
            other = centre + (2.0 if value < values[0] else -0.5) * (centre - points[3])
            other_value = _at(x, other, method)
            if other_value < value:
                trial, value = other, other_value
        if value < values[3]:
            points[3], values[3] = trial, value
        else:
            points = (points + points[0]) / 2
            values = np.array([_at(x, z, method) for z in points])
    return points[np.argmin(values)], values.min()


@njit
def best_values(x: Array) -> Array:
    """Return the least value found for each criterion, for a sorted sample."""
    log_rates = np.linspace(-4.5, 2.5, 71) - math.log(x.mean())
    values, places = np.full((9, 71), np.inf), np.zeros((9, 71, 3))
    for r, log_rate in enumerate(log_rates):
        parts = _components(x, math.exp(log_rate))
        for i in range(13):
            for j in range(13 - i):
                for method in range(9):
                    value = _value(parts, i / 12, j / 12, method)
                    if value < values[method, r]:
                        values[method, r] = value
                        angles = math.asin((i / 12) ** 0.5), math.asin((j / max(12 - i, 1)) ** 0.5)
                        places[method, r] = log_rate, angles[0], angles[1]
    best = np.full(9, np.inf)
    for method in range(9):
        width, tries = (2, 12) if method >= 7 else (4, 6)
        leaders = np.array(
            [r + values[method, r : r + width].argmin() for r in range(0, 71, width)]
        )
        winner = places[method, 0]
        for r in leaders[np.argsort(values[method][leaders])[:tries]]:
            z, value = _nelder_mead(x, places[method, r], 0.1, method)
            if value < best[method]:
                winner, best[method] = z, value
        for size in (0.03, 0.003):
            winner, best[method] = _nelder_mead(x, winner, size, method)
    return best


def value_at(x: Array, lam: float, p1: float, p2: float, method: str) -> float:
    """Return one criterion's value, for a sorted sample."""
    return _value(_components(x, lam), p1, p2, NAMES.index(method))
