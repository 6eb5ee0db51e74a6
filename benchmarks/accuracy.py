"""Compare the package's search with brute force: ``python -m benchmarks.accuracy``."""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from benchmarks import brute_force
from clrbte import CLRBTE, METHODS
from clrbte.arrays import Array
from clrbte.estimation.rate_search import best_points
from clrbte.estimation.sample import Sample
from clrbte.study.design import SCENARIOS, SIZES

TRUTHS = (*SCENARIOS, (1.0, 1.0, 0.0), (1.0, 0.0, 1.0), (1.0, 0.0, 0.0))
TOLERANCES = np.array([1e-4 if method in ("msade", "msalde") else 1e-6 for method in METHODS])


def draw(seed: int) -> Array:
    """Return a sorted sample; successive seeds cycle through the truths and the sizes."""
    truth, n = TRUTHS[seed % len(TRUTHS)], SIZES[seed % len(SIZES)]
    return np.sort(CLRBTE.rvs(*truth, size=n, random_state=np.random.default_rng(seed)))


def our_values(x: Array) -> Array:
    """Return each criterion at the package's estimate, by the brute force's own formulas."""
    pairs = zip(best_points(Sample.of(x), METHODS), METHODS, strict=True)
    return np.array([brute_force.value_at(x, lam, p1, p2, m) for (lam, p1, p2, _), m in pairs])


def excess(seed: int) -> Array:
    """Return how far above the brute force's best each of our fits ends, relative to it."""
    x = draw(seed)
    best = brute_force.best_values(x)
    return (our_values(x) - best) / abs(best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2100)
    parser.add_argument("--first-seed", type=int, default=100_000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.samples)
    with ProcessPoolExecutor() as pool:
        gaps = np.array(list(pool.map(excess, seeds, chunksize=10)))
    report = {
        "tolerance": TOLERANCES,
        "misses": (gaps > TOLERANCES).sum(axis=0),
        "within, %": 100 * (gaps <= TOLERANCES).mean(axis=0),
        "worst excess": gaps.max(axis=0),
        "ours lower": (gaps < -TOLERANCES).sum(axis=0),
    }
    print(f"{len(seeds)} samples\n{pd.DataFrame(report, index=METHODS).to_string()}")


if __name__ == "__main__":
    main()
