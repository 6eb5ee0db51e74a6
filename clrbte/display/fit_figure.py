"""The figure of a fit against its data."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import pyplot as plt
from scipy import stats

from clrbte.arrays import Array
from clrbte.display.style import STYLE, detached
from clrbte.estimation.sample import ABOVE, Sample


def time_grid(sample: Sample) -> Array:
    """Return times at which to draw a curve, closer together at the start."""
    start = 0.0 if 0 < sample.x[0] < sample.x[-1] / 2 else sample.x[0]
    return start + (sample.x[-1] - start) * np.linspace(0.002, 1, 150) ** 2


def fit_figure(
    sample: Sample, dist: Any, name: str, label: str, limits: Any, level: float | None
) -> Any:
    """Draw the survival curves, and the fitted quantiles against the observed failure times."""
    censored = sample.status == ABOVE
    # A time recorded as zero is drawn at its upper limit.
    observed = stats.ecdf(stats.CensoredData.right_censored(sample.x, censored)).sf
    grid, data_name = time_grid(sample), "Kaplan–Meier" if censored.any() else "observed"
    with mpl.rc_context(STYLE):
        figure, (left, right) = plt.subplots(1, 2, figsize=(7.2, 3.4))
        steps = np.append(grid[0] if grid[0] < sample.x[0] else sample.x[0], observed.quantiles)
        heights = np.append(1, observed.probabilities)
        left.step(steps, heights, where="post", color="0.25", lw=1.2, label=data_name)
        if censored.any():
            marks = sample.x[censored]
            left.plot(
                marks, observed.evaluate(marks), "|", color="k", ms=11, zorder=3, label="censored"
            )
        left.plot(grid, dist.sf(grid), label=name)
        if limits is not None:
            band = f"{100 * (level or 0):.4g}% pointwise band"
            left.fill_between(grid, limits.lower, limits.upper, alpha=0.2, lw=0, label=band)
        left.set(ylabel="probability of surviving", ylim=(0, 1.02))
        left.set_xlabel(label, parse_math=False)
        for text in left.legend().get_texts():
            text.set_parse_math(False)

        drops = np.diff(heights) < 0
        middles = (heights[:-1] + heights[1:])[drops] / 2
        shown = np.unique(np.linspace(0, drops.sum() - 1, 2000).round().astype(int))
        right.plot(dist.isf(middles[shown]), observed.quantiles[drops][shown], "o", ms=4)
        right.axline((grid[0], grid[0]), slope=1, color="0.25", lw=1)
        right.set_xlabel(f"{label}, fitted quantile", parse_math=False)
        right.set_ylabel(f"{label}, observed", parse_math=False)
    return detached(figure)
