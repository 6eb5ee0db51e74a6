"""The search for a criterion's minima: globally over the baseline, exactly over the weights.

For given baseline parameters, every criterion but MSALDE is convex in the weights. So we walk a
line of baseline parameters, solve for the weights at each, and descend from every dip. CLRBTE
takes a compiled form of the same plan.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import stats

from clrbte.arrays import Array
from clrbte.estimation import rate_search
from clrbte.estimation.criteria import RESIDUALS
from clrbte.estimation.problem import REACH, Optimum, Problem
from clrbte.estimation.sample import Sample
from clrbte.families.model import Model

Solved = dict[tuple[str, int], list[Optimum]]


def is_clrbte(model: Model) -> bool:
    """Say whether this is CLRBTE, under whatever name."""
    same_map = model.kind == "lower_record" and model.order == 3
    return same_map and type(model.baseline) is type(stats.expon) and not model.fixed


def search(
    model: Model, sample: Sample, method: str, solved: Solved | None = None
) -> list[Optimum]:
    """Return the local minima found, best first. ``solved`` remembers the contained models'."""
    solved = {} if solved is None else solved
    key = model.baseline.name, model.order
    if key not in solved:
        problem = Problem(model, sample, method)
        if is_clrbte(model):
            rows = rate_search.local_optima(sample, method)
            solved[key] = [problem.optimum(1 / row[:1], row[1:]) for row in rows]
        else:
            starts = [*_dips(problem), *_contained(problem, solved)]
            solved[key] = _distinct(problem, [problem.descend(start) for start in starts])
    return solved[key]


def best_with_one_held(
    problem: Problem, position: int, value: float, near: list[Optimum]
) -> Optimum:
    """Minimise with one of (*values, *weights) held.

    For CLRBTE the search is global. For other models it descends from each of ``near``.
    """
    d = problem.d
    if is_clrbte(problem.model) and (position == 0 or problem.method not in RESIDUALS):
        held = {("lam", "p1", "p2")[position]: value if position else 1 / value}
        row = rate_search.local_optima(problem.sample, problem.method, **held)[0]
        return problem.optimum(1 / row[:1], row[1:])
    ends = []
    for optimum in near:
        moved = np.append(optimum.values, optimum.weights)
        if position >= d:  # the other weights share what is left, and none starts on an edge
            others = np.where(np.arange(len(moved)) == position, 0, moved + 0.01)[d:]
            moved[d:] = (1 - value) * others / others.sum()
        moved[position] = value
        ends.append(problem.descend(problem.point(moved[:d], moved[d:]), held=[position]))
    best = min(ends, key=problem.objective)
    return problem.optimum(problem.values(best[:d]), best[d:])


def _contained(problem: Problem, solved: Solved) -> Iterator[Array]:
    """Yield the best fit of each model that this one contains, so that we never do worse."""
    model, sample, method = problem.model, problem.sample, problem.method
    if model.order > 1:
        lower = Model(model.baseline, model.kind, model.order - 1, model.fixed)
        for best in search(lower, sample, method, solved)[:1]:
            yield problem.point(best.values, model.map.raise_order(best.weights))
    for simpler, pinned, renamed in model.simpler_baselines():
        for best in search(simpler, sample, method, solved)[:1]:
            given = {renamed.get(p, p): v for p, v in simpler.arguments(best.values).items()}
            values = np.array([(given | pinned).get(name, 0.0) for name in model.free])
            yield problem.point(values, best.weights)


def _dips(problem: Problem) -> list[Array]:
    """Return the points from which a descent is worth while."""
    d, k = problem.d, problem.model.order
    if d == 0:
        return [np.full(k, 1 / k)]
    # Fit the baseline with the weights held: at each corner, and split between the end ones.
    guide = (
        Problem(problem.model, problem.sample, "mpse") if problem.method in RESIDUALS else problem
    )
    mixtures = [*np.eye(k), *([(np.eye(k)[0] + np.eye(k)[-1]) / 2] if k > 1 else [])]
    anchors = [guide.descend(_rough_fit(guide, w), held=range(d, d + k)) for w in mixtures]
    if k == 1 and (d > 1 or problem.method == "mle"):
        return anchors
    if d == 1:
        ends = min(a[0] for a in anchors) - 1.5, max(a[0] for a in anchors) + 1.5
        line = np.arange(max(ends[0], -REACH), min(ends[1], REACH), rate_search.STEP)[:, None]
    else:  # the components fit best at different parameters; the mixtures' ridge runs between
        pairs = itertools.pairwise(anchors[:k])
        line = np.vstack([np.linspace(a[:d], b[:d], 6 if k < 6 else 3)[1:] for a, b in pairs])
        line = np.vstack([anchors[0][:d], line])
    path, weights = [], np.full(k, 1 / k)
    for coordinates in line:
        path.append(problem.descend(np.append(coordinates, 0.9 * weights + 0.1 / k), range(d)))
        weights = path[-1][d:]
    value = np.concatenate([[np.inf], problem.objectives(np.array(path)), [np.inf]])
    dips = np.flatnonzero((value[1:-1] < value[:-2]) & (value[1:-1] <= value[2:]))
    if problem.method in RESIDUALS:  # kinks make dips too narrow for the line to show
        dips = np.union1d(dips, value[1:-1].argsort()[:4])
    return [*(path[i] for i in dips), *(anchors if d > 1 or k <= 3 else [])]


def _rough_fit(problem: Problem, weights: Array) -> Array:
    """Return the best of a coarse spread of shapes, each placed at several scales."""
    model, x = problem.model, problem.sample.x
    points = []
    for shapes in model.trial_shapes:
        standard = {name: v for name, v in model.fixed.items() if name not in ("loc", "scale")}
        with np.errstate(all="ignore"):
            low, middle, high = model.baseline.ppf([0.25, 0.5, 0.75], **standard, **shapes)
        if "loc" in model.free:
            scales = problem.spread / (high - low) * np.array([0.5, 1, 2, 8])
            places = [
                (problem.centre - s * (middle + u * (high - low)), s)
                for s in scales
                for u in (-1, 0, 1)
            ]
        else:
            times = np.append(problem.spread * np.exp([-2, -1, 0, 1, 2.5]), [x[0] / 2, 2 * x[-1]])
            places = [(0.0, abs(time / (middle or 1))) for time in times]
        for loc, scale in places:
            given = shapes | {"loc": loc, "scale": scale}
            points.append(problem.point(np.array([given[p] for p in model.free]), weights))
    candidates = np.clip(np.nan_to_num(points), -REACH, REACH)
    return candidates[problem.objectives(candidates).argmin()]


def _distinct(problem: Problem, points: list[Array]) -> list[Optimum]:
    """Return the finite optima, best first, keeping one of each cluster."""
    kept: list[Array] = []
    optima: list[Optimum] = []
    apart = 0.25 if problem.method in RESIDUALS else 0.05
    for point in sorted(points, key=problem.objective):
        optimum = problem.optimum(problem.values(point[: problem.d]), point[problem.d :])
        if np.isfinite(optimum.objective) and all(abs(point - p).max() > apart for p in kept):
            kept.append(point)
            optima.append(optimum)
    return optima
