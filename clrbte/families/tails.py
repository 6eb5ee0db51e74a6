"""A baseline's log tail probabilities, mended where SciPy's own lose their digits."""

from typing import Any

import numpy as np
from scipy import integrate

from clrbte.arrays import Array
from clrbte.families.maps import from_smaller_tail, log_complement


def _is_lost(log_tail: Array) -> Any:
    """Say where a small tail has underflowed, or is what was left by subtracting from one."""
    units = np.exp(np.minimum(log_tail, 0)) * 2.0**53  # a difference is a whole number of these
    rounded = (units > 0.5) & (units < 1e10) & (abs(units - np.round(units)) < 2e-14 * units)
    return (log_tail == -np.inf) | rounded


def log_tails(baseline: Any, x: Array, **parameters: Any) -> tuple[Array, Array]:
    """Return ln G(x) and ln(1 - G(x)), each from whichever of the two has the digits."""
    log_g, log_s = baseline.logcdf(x, **parameters), baseline.logsf(x, **parameters)
    # SciPy's log-logistic, for one, has a poor logsf where its logcdf is exact.
    return from_smaller_tail(log_g, np.where(_is_lost(log_s), log_complement(log_g), log_s))


def exact_log_tails(baseline: Any, x: Array) -> tuple[Array, Array]:
    """As ``log_tails`` for a frozen baseline, but integrate the density where both fail."""
    tails = [np.array(tail) for tail in log_tails(baseline, x)]
    for side, (tail, end) in enumerate(zip(tails, baseline.support(), strict=True)):
        if not (lost := np.array(_is_lost(tail) & (x != end))).any():
            continue
        lost &= np.isfinite(baseline.logpdf(x))
        # Measured in steps of x's own size, the integral does not depend on the unit.
        start = x[lost]
        step = abs(end - start) if np.isfinite(end) else np.maximum(abs(start), 1e-300)
        area = integrate.tanhsinh(
            lambda v, start, step: np.maximum(baseline.logpdf(start + v * step), -1e300),
            0,
            1 if np.isfinite(end) else np.inf,
            args=(start, step if side else -step),
            log=True,
        )
        tail[lost] = np.real(area.integral) + np.log(step)
    return from_smaller_tail(*tails)
