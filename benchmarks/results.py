"""Remake a table under data/results: ``python -m benchmarks.results NAME``."""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import clrbte
from clrbte.datasets.bundled import BOOK
from clrbte.study.design import SCENARIOS

SEED = 1
FIRST, FOURTH = SCENARIOS[0], SCENARIOS[3]


def starts() -> pd.DataFrame:
    """One BFGS run from the true values, and one from a guess made from the data."""
    options: dict[str, Any] = {"reps": 500, "seed": SEED, "protocol": "bfgs"}
    return pd.concat(
        clrbte.simulate([FOURTH], [100], start=start, **options).assign(scenario=4, start=name)
        for name, start in (("truth", None), ("data", "data"))
    )


def coverage() -> pd.DataFrame:
    """How often each 95% interval holds the true value."""
    rng = np.random.default_rng(SEED)
    settings = [(s, n, "mle", False) for s in (1, 4) for n in (30, 100, 300)]
    settings += [(1, 100, "mle", True), *((1, 100, m, False) for m in clrbte.METHODS[1:])]
    rows = []
    for scenario, n, method, censored in settings:
        truth = SCENARIOS[scenario - 1]
        d = clrbte.CLRBTE(*truth)
        targets = dict(zip(("lam", "p1", "p2"), truth, strict=True))
        targets |= {"mean": d.mean(), "median": d.median(), "survival": d.sf(d.mean())}
        key = {"scenario": scenario, "n": n, "estimator": method, "censored": censored}
        for _ in range(500 if method == "mle" else 200):
            x = d.rvs(n, random_state=rng)
            stop = rng.exponential(3 * d.mean(), n) if censored else np.inf
            fit = clrbte.fit(np.minimum(x, stop), method, event=x < stop)
            for interval, table in _intervals(fit, targets["mean"], rng):
                ends = zip(targets.items(), table.lower, table.upper, strict=False)
                for (name, value), low, high in ends:
                    hit = np.nan if np.isnan(low) else float(low <= value <= high)
                    rows.append(
                        key
                        | {"interval": interval, "target": name, "hit": hit, "width": high - low}
                    )
    groups = pd.DataFrame(rows).groupby([*key, "interval", "target"], sort=False)
    return groups.agg(
        reps=("hit", "size"),
        given=("hit", "count"),
        coverage=("hit", "mean"),
        se=("hit", "sem"),
        median_width=("width", "median"),
    ).reset_index()


def _intervals(fit: Any, time: float, rng: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    if fit.method == "mle":
        yield "wald", fit.confint(method="wald")
        yield "profile", fit.confint(method="profile")
    yield "bootstrap", fit.confint(mean=True, quantiles=[0.5], survival=[time], n_boot=199, rng=rng)


def size() -> pd.DataFrame:
    """How often each test rejects, at 5%, a hypothesis that is true."""
    rng, rows = np.random.default_rng(SEED), []
    for n in (30, 100):
        for _ in range(1000):
            tests = clrbte.fit(clrbte.CLRBTE.rvs(*FIRST, size=n, random_state=rng)).gof(99, rng)
            for name in tests.index:
                rows.append((n, name, "bootstrap", tests.p_bootstrap[name] <= 0.05))
                rows.append((n, name, "known", tests.p_known[name] <= 0.05))
            ratio = clrbte.fit(rng.exponential(size=n)).lrtest(99, rng)
            rows.append((n, "lr", "bootstrap", ratio.p_bootstrap <= 0.05))
            rows.append((n, "lr", "chi2", ratio.p_chi2 <= 0.05))
    table = pd.DataFrame(rows, columns=["n", "test", "p_value", "rejects"])
    groups = table.groupby(["n", "test", "p_value"], sort=False).rejects
    return groups.agg(reps="size", rejected="mean", se="sem").reset_index()


TABLES: dict[str, Callable[[], pd.DataFrame]] = {f.__name__: f for f in (starts, coverage, size)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=TABLES)
    name = parser.parse_args().name
    TABLES[name]().to_csv(BOOK / f"data/results/{name}.csv", index=False, float_format="%.6g")


if __name__ == "__main__":
    main()
