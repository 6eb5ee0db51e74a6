"""Turn a study's estimates into measures, each with its Monte Carlo standard error."""

from typing import Any

import numpy as np
import pandas as pd

from clrbte.arrays import Array
from clrbte.families.exponential import PARAMETERS
from clrbte.study.design import Chunk, Design


def summarise(design: Design, results: dict[Chunk, Array]) -> pd.DataFrame:
    """Return a row for each scenario, estimator and sample size, in the paper's order."""
    rows = []
    for scenario, truth in enumerate(design.scenarios):
        cells = {
            n: np.concatenate([results[c] for c in sorted(results) if c[:2] == (scenario, n)])
            for n in design.sizes
        }
        for k, method in enumerate(design.methods):
            for n, fits in cells.items():
                row: dict[str, Any] = {"scenario": scenario + 1}
                row |= dict(zip(PARAMETERS, truth, strict=True))
                row |= {"estimator": "CvME" if method == "cvme" else method.upper(), "n": n}
                rows.append(row | _measures(fits[:, k], np.array(truth)))
    return pd.DataFrame(rows).assign(protocol=design.protocol)


def _measures(fits: Array, truth: Array) -> dict[str, float]:
    good = fits[np.isfinite(fits).all(axis=1)]
    error, weights = good[:, :3] - truth, good[:, 1:4]
    losses = {
        "bias": error,
        "mse": error**2,
        "mre": abs(error) / np.where(truth > 0, truth, np.nan),
    }
    terms = {
        f"{measure}_{name}": loss[:, j]
        for measure, loss in losses.items()
        for j, name in enumerate(PARAMETERS)
    }
    terms |= {"cdf_error": good[:, 4], "share_edge": (weights == 0).any(axis=1)}
    table = pd.DataFrame(terms, dtype=float)
    counts = {
        "reps": len(fits),
        "n_failed": len(fits) - len(good),
        "n_outside": int((weights < 0).any(axis=1).sum()),
    }
    return table.mean().to_dict() | table.sem().add_prefix("se_").to_dict() | counts
