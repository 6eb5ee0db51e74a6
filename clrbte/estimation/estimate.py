"""A finished search: what the result, the intervals and the tests all work from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from clrbte.arrays import Array
from clrbte.estimation.problem import REACH, Optimum, Problem
from clrbte.estimation.sample import Sample, require_enough
from clrbte.estimation.search import is_clrbte, search
from clrbte.families.model import Model


@dataclass(frozen=True, eq=False)
class Estimate:
    """The local optima of one criterion for one model and sample, best first."""

    model: Model
    sample: Sample
    method: str
    optima: list[Optimum]

    @property
    def best(self) -> Optimum:
        return self.optima[0]

    @property
    def on_edge(self) -> bool:
        return bool(np.any(self.best.weights == 0))

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.model, self.sample, self.method)

    @cached_property
    def dist(self) -> Any:
        return self.model.freeze(self.best.values, self.best.weights)

    @property
    def runaways(self) -> list[str]:
        """The parameters that ran off towards the limit of the search; CLRBTE's never do."""
        coordinates = self.problem.point(self.best.values, self.best.weights)[: self.problem.d]
        # A shape stalls long before the limit, because the likelihood goes flat.
        limits = [REACH - 1 if p in ("loc", "scale") else REACH / 2 for p in self.model.free]
        far = np.flatnonzero(abs(coordinates) > limits)
        return [] if is_clrbte(self.model) else [self.model.names[i] for i in far]

    def at(self, rank: int) -> "Estimate":
        """Return this estimate with another of its optima put first."""
        return replace(
            self, optima=[self.optima[rank], *self.optima[:rank], *self.optima[rank + 1 :]]
        )

    def reported(self, values: Array, weights: Array) -> dict[str, float]:
        """Return parameters under the model's own names."""
        inner = np.append(values, weights)
        return {p: float(self.model.report(i, inner[i])) for i, p in enumerate(self.model.names)}

    @cached_property
    def loglik(self) -> float:
        if self.method == "mle":
            return -self.best.objective
        likelihood = Problem(self.model, self.sample, "mle")
        return -likelihood.optimum(self.best.values, self.best.weights).objective

    def require_likelihood(self, what: str) -> None:
        if self.method != "mle":
            raise ValueError(f"{what} needs a maximum-likelihood fit; this one is by {self.method}")


def estimate(model: Model, sample: Sample, method: str) -> Estimate:
    """Search, after checking that the method suits the sample and the sample the model."""
    if method != "mle":
        sample.require_complete(f"method {method!r} (unlike 'mle')")
    require_enough(sample, model.name, len(model.names))
    optima = search(model, sample, method)
    if not optima or not np.isfinite(optima[0].objective):
        raise ValueError(
            f"no {model.name} distribution gives these data a finite {method} criterion"
        )
    return Estimate(model, sample, method, optima)
