"""One criterion for one model on one sample, as a function of a point, and descent on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from clrbte.arrays import Array
from clrbte.estimation.criteria import CRITERIA, RESIDUALS, Curves
from clrbte.estimation.sample import Sample
from clrbte.families.maps import mix
from clrbte.families.model import Model

REACH = 25.0  # how far a coordinate may go from the data's own scale
_NUDGE = 1e-7  # the step of a finite difference
_WALL = 1e10  # stands in for an infinite criterion, from which a line search can back away


@dataclass(frozen=True, eq=False)
class Optimum:
    """The baseline's free parameters, the weights, and the criterion there."""

    values: Array
    weights: Array
    objective: float


def curves_at(model: Model, sample: Sample, values: Array, weights: Array) -> Curves:
    """Return a model's curves at the sample, for these baseline parameters and weights."""
    return Curves(*(mix(part, weights) for part in model.component_curves(sample.x, values)))


class Problem:
    """A criterion to minimise over points.

    A point is the baseline's coordinates followed by the weights. The coordinates do not depend
    on the data's unit: positive parameters are logged, and loc and scale are measured in the
    data's own spread.
    """

    def __init__(self, model: Model, sample: Sample, method: str) -> None:
        self.model, self.sample, self.method = model, sample, method
        self.d = len(model.free)
        low, self.centre, high = sample.x[[sample.n // 4, sample.n // 2, 3 * sample.n // 4]]
        self.spread = (high - low or np.ptp(sample.x)) if "loc" in model.free else abs(self.centre)
        self._logged = np.array([model.is_positive(name) for name in model.free], dtype=bool)
        self._unit = np.array([self.spread if p in ("loc", "scale") else 1 for p in model.free])
        self._origin = np.array([self.centre if p == "loc" else 0 for p in model.free])
        self._remembered: tuple[bytes, Any] = (b"?", None)

    def values(self, coordinates: Array) -> Array:
        """Return the baseline's parameters at these coordinates."""
        natural = np.where(self._logged, np.exp(coordinates), coordinates)
        return self._origin + self._unit * natural

    def point(self, values: Array, weights: Array) -> Array:
        """Return the point with these baseline parameters and weights."""
        natural = (np.asarray(values) - self._origin) / self._unit
        return np.append(np.where(self._logged, np.log(abs(natural) + 1e-300), natural), weights)

    def optimum(self, values: Array, weights: Array) -> Optimum:
        """Evaluate the criterion at the given parameters."""
        objective = self._judge(curves_at(self.model, self.sample, values, weights))
        return Optimum(np.asarray(values, dtype=float), weights, float(objective))

    def curves(self, points: Array) -> Curves:
        """Return the model's curves at each row of ``points``."""
        coordinates, weights = points[:, : self.d], points[:, self.d :]
        if np.all(coordinates == coordinates[0]):
            coordinates = coordinates[:1]
        if coordinates.tobytes() != self._remembered[0]:  # often only the weights have moved
            values = self.values(coordinates).T[:, :, None]
            parts = self.model.component_curves(self.sample.x[None], values)
            self._remembered = coordinates.tobytes(), parts
        return Curves(*(mix(part, weights.T) for part in self._remembered[1]))

    def objectives(self, points: Array) -> Array:
        """Return the criterion at each row of ``points``; infinity where it is undefined."""
        rows = max(1, 1_000_000 // (self.sample.n * self.model.order))
        batches = range(0, len(points), rows)
        return np.concatenate([self._judge(self.curves(points[i : i + rows])) for i in batches])

    def objective(self, point: Array) -> float:
        return float(self.objectives(point[None])[0])

    def descend(self, start: Array, held: Any = ()) -> Array:
        """Go downhill to a local minimum, leaving the ``held`` positions as they are."""
        free = np.ones(len(start), dtype=bool)
        free[list(held)] = False
        if free[self.d :].sum() == 1:
            free[self.d :] = False
        point, value = start, self.objective(start)
        if not free.any() or not np.isfinite(value):
            return point
        step = self._slide if self.method in RESIDUALS else self._quasi_newton
        for _ in range(4):  # a fresh start forgets a poor estimate of the curvature
            found, settled = step(point, free)
            found[self.d :] = _tidy(found[self.d :], free[self.d :])
            before, lower = value, self.objective(found)
            if lower <= value + 1e-12 * abs(value):
                point, value = found, lower
            if settled or not before - value > 1e-10 * (1 + abs(value)):
                break
        return point

    def _judge(self, curves: Curves) -> Array:
        with np.errstate(all="ignore"):
            value = CRITERIA[self.method](curves, self.sample)
        return np.where(np.isfinite(value), value, np.inf)

    def _bounds(self, free: Any) -> tuple[Array, Array]:
        is_weight = (np.arange(len(free)) >= self.d)[free]
        return np.where(is_weight, 0, -REACH), np.where(is_weight, 1, REACH)

    def _quasi_newton(self, start: Array, free: Any) -> tuple[Array, bool]:
        """Minimise a smooth criterion by SLSQP; also say whether it ended well."""
        low, high = self._bounds(free)
        is_weight = (low == 0).astype(float)
        # Bring the criteria to a common size, and take away what depends on the unit of time.
        size = self.sample.n if self.method in ("mle", "wlse") else 1
        offset, nudges = self.objective(start), _NUDGE * np.eye(len(start))[free]

        def placed(z: Array) -> Array:
            point = start.copy()
            point[free] = np.clip(z, low, high)
            return point

        def value_and_gradient(z: Array) -> tuple[float, Array]:
            point = placed(z)
            values = np.minimum(
                (self.objectives(np.vstack([point, point + nudges])) - offset), _WALL
            )
            return values[0] / size, np.clip((values[1:] - values[0]) / (size * _NUDGE), -1e6, 1e6)

        total = is_weight @ start[free]
        keep_sum = {
            "type": "eq",
            "fun": lambda z: is_weight @ z - total,
            "jac": lambda z: is_weight,
        }
        result = optimize.minimize(
            value_and_gradient,
            start[free],
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(low, high),
            constraints=[keep_sum] if is_weight.any() else [],
            options={"ftol": 1e-13, "maxiter": 200},
        )
        steep = np.any(abs(result.jac[is_weight == 0]) > 1e-3)
        if steep and np.isfinite(result.fun):  # it met a kink, or the end of a moving support
            moving = free & (np.arange(len(start)) < self.d)
            return self._crawl(min(start, placed(result.x), key=self.objective), moving), False
        return placed(result.x), bool(result.success)

    def _crawl(self, start: Array, moving: Any) -> Array:
        """Improve the baseline's coordinates by Nelder-Mead, which needs no derivatives."""
        point = start.copy()

        def value(z: Array) -> float:
            point[moving] = np.clip(z, -REACH, REACH)
            return min(self.objective(point), 1e300)

        first = start[moving] + 0.05 * np.eye(moving.sum() + 1, moving.sum(), k=-1)
        options = {"initial_simplex": first, "xatol": 1e-8, "fatol": 1e-10}
        value(optimize.minimize(value, first[0], method="Nelder-Mead", options=options).x)
        return point

    def _slide(self, start: Array, free: Any) -> tuple[Array, bool]:
        """Minimise a sum of absolute residuals by linear programmes in a trust region."""
        low, high = self._bounds(free)
        point, value, radius = start.copy(), self.objective(start), 0.5
        nudges, unit = _NUDGE * np.eye(len(start))[free], sparse.eye(self.sample.n + 1)
        size = self.sample.n if self.method == "msade" else 1
        for _ in range(40):
            with np.errstate(all="ignore"):
                batch = self.curves(np.vstack([point, point + nudges]))
                residuals = size * RESIDUALS[self.method](batch, self.sample)
                jacobian = np.nan_to_num((residuals[1:] - residuals[0]).T / _NUDGE)
            # The unknowns are the step, and the positive and negative parts of each residual.
            equations = sparse.bmat(
                [[np.clip(jacobian, -1e6, 1e6), -unit, unit], [(low == 0)[None], None, None]]
            )
            box = np.clip(np.column_stack([low, high]) - point[free, None], -radius, radius)
            plan = optimize.linprog(
                np.repeat([0, 1], [len(low), 2 * unit.shape[0]]),
                A_eq=equations,
                b_eq=np.append(-residuals[0], 0),
                bounds=np.vstack([box, np.tile([0, np.inf], (2 * unit.shape[0], 1))]),
            )
            if not plan.success or value - plan.fun / size < 1e-9 * value:
                break
            step, trial = plan.x[: len(low)], point.copy()
            trial[free] = np.clip(point[free] + step, low, high)
            lower = self.objective(trial)
            quality = (value - lower) / (value - plan.fun / size)
            if lower < value:
                point, value = trial, lower
            radius = abs(step).max() / 4 if quality < 0.25 else radius * (2 if quality > 0.7 else 1)
        return point, True


def _tidy(weights: Array, free: Any) -> Array:
    """Put weights that are zero but for rounding on the edge, and restore their sum."""
    weights = np.where(free & (weights < 1e-9), 0, weights)
    if weights[free].sum() > 0:
        weights[free] *= (1 - weights[~free].sum()) / weights[free].sum()
    return weights
