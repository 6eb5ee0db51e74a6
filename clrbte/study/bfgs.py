"""An imitation of the paper's method: one unconstrained BFGS run. It is not how we fit.

The paper uses R's ``optim``. This is SciPy's BFGS with that function's defaults where they carry
over: central differences of 0.001, and at most 100 iterations. The line searches differ.
"""

import warnings

import numpy as np
from scipy import optimize

from clrbte.arrays import Array
from clrbte.estimation.criteria import CRITERIA, Curves
from clrbte.estimation.sample import Sample
from clrbte.families.exponential import unchecked_curves

_STEP = 1e-3
_STENCIL = _STEP * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])


def one_run(sample: Sample, method: str, start: Array) -> Array:
    """Return (lam, p1, p2) where the run stops, or NaNs if the criterion is undefined there."""

    def around(point: Array) -> Array:
        curves = unchecked_curves(sample.x, *(point + _STENCIL).T[:, :, None])
        return CRITERIA[method](Curves(*np.log(curves)), sample)

    def value_and_gradient(point: Array) -> tuple[float, Array]:
        values = around(point)
        if not np.isfinite(values).all():
            return 1e10, np.zeros(3)  # the line search backs away
        return values[0], (values[1:4] - values[4:]) / (2 * _STEP)

    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        end = optimize.minimize(
            value_and_gradient, start, jac=True, method="BFGS", options={"maxiter": 100}
        ).x
        return end if np.isfinite(around(end)).all() else np.full(3, np.nan)
