"""The work of one chunk: draw its samples and fit them."""

import numpy as np

from clrbte.arrays import Array
from clrbte.estimation.distribution import CLRBTE
from clrbte.estimation.rate_search import best_points
from clrbte.estimation.sample import Sample
from clrbte.families.exponential import unchecked_curves
from clrbte.study.bfgs import one_run
from clrbte.study.design import Chunk, Design, Parameters

COLUMNS = ("lam", "p1", "p2", "p3", "cdf_error")


def draw(seed: int, truth: Parameters, n: int, replication: int) -> Sample:
    """Return one replication's sample. It has a random stream of its own, whoever draws it."""
    key = (*np.array(truth, dtype="<f8").view("<u4").tolist(), n, replication)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
    lam, p1, p2 = np.array(truth)  # this is CLRBTE.rvs, without the cost of checking arguments
    tails = CLRBTE.map.draw(CLRBTE.weights(lam, p1, p2), (n,), rng)
    return Sample.of(CLRBTE.baseline_quantile(*tails, lam))


def run_chunk(design: Design, chunk: Chunk) -> Array:
    """Return an array of (replications, methods, COLUMNS); a failed fit is NaN."""
    truth = design.scenarios[chunk.scenario]
    levels = (np.arange(25) + 0.5) / 25
    quantiles = CLRBTE.ppf(levels, *truth)
    results = np.empty((chunk.stop - chunk.first, len(design.methods), len(COLUMNS)))
    for replication, row in enumerate(results, start=chunk.first):
        sample = draw(design.seed, truth, chunk.n, replication)
        if design.protocol == "global":
            row[:, :4] = best_points(sample, design.methods)
        else:
            start = (1 / sample.x.mean(), 1 / 3, 1 / 3) if design.start == "data" else design.start
            row[:, :3] = [one_run(sample, m, np.array(start or truth)) for m in design.methods]
            row[:, 3] = 1 - row[:, 1] - row[:, 2]
    cdf = unchecked_curves(quantiles, *np.moveaxis(results[..., :3, None], 2, 0))[1]
    results[..., 4] = abs(cdf - levels).max(axis=-1)
    return results
