"""Each criterion as a sum over the tables, up to a constant and a positive factor.

With z the mixture's value in a table, and c that table's row of ``coefficients``:

- the squared criteria are sum(c (z - extra)^2) over the cdf;
- the kinked ones are sum(c |z - 1|) and sum(c |ln z|) over the spacings;
- the rest are -sum(c ln z) over the tables that they use, and RTADE adds sum(extra z).
"""

import numpy as np
from numpy.typing import NDArray

from clrbte.arrays import Array
from clrbte.estimation.compiled.tables import CDF, DENSITY, SF, SPACING, Distinct
from clrbte.estimation.compiled.vector import compiled
from clrbte.estimation.criteria import METHODS
from clrbte.estimation.sample import BELOW, EXACT

MLE, LSE, WLSE, ADE, CVME, MPSE, RTADE, MSADE, MSALDE = (
    METHODS.index(name)
    for name in ("mle", "lse", "wlse", "ade", "cvme", "mpse", "rtade", "msade", "msalde")
)
EXTRA = 4


@compiled
def is_squared(method: int) -> bool:
    return method in (LSE, WLSE, CVME)


@compiled
def is_kinked(method: int) -> bool:
    return method in (MSADE, MSALDE)


@compiled
def set_terms(
    coefficients: Array, used: NDArray[np.bool_], method: int, data: Distinct, n: int
) -> None:
    """Fill one criterion's zeroed coefficients, and mark the tables that it uses."""
    m, rank = len(data.x), 0.0
    for i in range(m):
        for _ in range(int(data.ties[i])):
            rank += 1
            if method == MLE:
                status = data.status[i]
                coefficients[DENSITY if status == EXACT else CDF if status == BELOW else SF, i] += 1
            elif is_squared(method):
                weight = (n + 1) ** 2 / (rank * (n - rank + 1)) if method == WLSE else 1.0
                coefficients[CDF, i] += weight
                position = (rank - 0.5) / n if method == CVME else rank / (n + 1)
                coefficients[EXTRA, i] += weight * position
            elif method == ADE:
                coefficients[CDF, i] += 2 * rank - 1
                coefficients[SF, i] += 2 * (n - rank) + 1
            elif method == RTADE:
                coefficients[SF, i] += 2 * (n - rank) + 1
                coefficients[EXTRA, i] += 2 * n
            else:
                coefficients[SPACING, i] += 1
        if is_squared(method):
            coefficients[EXTRA, i] /= coefficients[CDF, i]
        for kind in range(EXTRA):
            used[kind] |= coefficients[kind, i] > 0
    coefficients[SPACING, m] = 1.0
