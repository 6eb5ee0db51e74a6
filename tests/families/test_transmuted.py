import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import stats

from clrbte import CLRBTE, transmute, transmute_symbolic
from clrbte.families.maps import KINDS, Map

BASELINES = [stats.weibull_min(0.8, scale=2), stats.norm(3, 2), stats.beta(2, 3)]


def weights_of(order):
    return np.random.default_rng(order).dirichlet(np.ones(order))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [1, 2, 3, 10])
@pytest.mark.parametrize("baseline", BASELINES, ids=lambda b: b.dist.name)
def test_sampler_quantiles_and_mean_agree(kind, order, baseline):
    d = transmute(baseline, kind, weights_of(order))
    sample = d.rvs(4000, random_state=order)
    assert stats.kstest(sample, d.cdf).pvalue > 0.001
    q = np.array([1e-6, 0.2, 0.9])
    assert_allclose(d.cdf(d.ppf(q)), q, rtol=1e-8)
    if order == 3:
        assert abs(d.mean() - sample.mean()) < 4 * stats.sem(sample)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weights", [(0.5, 0.25, 0.25), (0, 0, 1), (0,) * 9 + (1,)])
def test_far_tails_match_the_symbolic_forms_in_high_precision(kind, weights):
    x = sp.Symbol("x")
    cdf, pdf = transmute_symbolic(1 / (1 + sp.exp(-x)), x, kind, [*map(sp.Rational, weights)])
    exact = sp.lambdify(x, [sp.log(pdf), sp.log(cdf), sp.log(1 - cdf)], "mpmath")
    d = transmute(stats.logistic(), kind, weights)
    for point in (-800, -50, -1, 2, 50, 800):
        with mpmath.workdps(4200):
            expected = [float(value) for value in exact(mpmath.mpf(point))]
        ours = [d.logpdf(point), d.logcdf(point), d.logsf(point)]
        assert_allclose(ours, expected, rtol=1e-10, atol=1e-300)


def test_clrbte_is_the_cubic_lower_record_exponential():
    d, same = (
        CLRBTE(1e-4, 0.5, 0.3),
        transmute(stats.expon(0, 1e4), "lower_record", (0.5, 0.3, 0.2)),
    )
    assert_allclose(same.stats("mvsk"), d.stats("mvsk"), rtol=1e-7)
    assert pickle.loads(pickle.dumps(same)).pdf(3e3) == pytest.approx(d.pdf(3e3))


def test_moments_exist_only_where_the_tail_allows():
    assert transmute(stats.pareto(0.8), "upper_record", (0.5, 0.5)).mean() == np.inf
    smaller_of_two = transmute(stats.pareto(0.8), "order", (1, 0))
    assert smaller_of_two.mean() == pytest.approx(stats.pareto(1.6).mean())


@pytest.mark.parametrize("kind", KINDS)
def test_each_map_contains_the_one_below(kind):
    raised, x = Map(kind, 4).raise_order(weights_of(3)), np.linspace(-3, 3, 7)
    expected = transmute(stats.norm, kind, weights_of(3)).cdf(x)
    assert_allclose(transmute(stats.norm, kind, raised).cdf(x), expected)


def test_takes_scipys_newer_classes():
    new, old = (transmute(b, "order", (0.2, 0.8)) for b in (stats.Normal(), stats.norm()))
    assert_allclose([new.pdf(1), new.ppf(0.9)], [old.pdf(1), old.ppf(0.9)])


@pytest.mark.parametrize(
    ("baseline", "kind", "weights", "message"),
    [
        (stats.expon(), "order", (0.5, 0.6), "sum to 1.1"),
        (stats.expon(), "order", (0.6, -0.2, 0.6), r"weights\[1\] is -0.2"),
        (stats.expon(), "order", (np.nan, 1), r"weights\[0\] is nan"),
        (stats.expon(), "order", (), "1 or more"),
        (stats.expon(), "order", "ab", "sequence of numbers"),
        (stats.expon(), "record", (1,), "kind is 'record'"),
        (stats.poisson(2), "order", (1,), "discrete"),
        (stats.gamma, "order", (1,), "freeze it first"),
        (stats.gamma(-1), "order", (1,), "within their ranges"),
        ("gamma", "order", (1,), "SciPy distribution"),
    ],
)
def test_bad_arguments_are_named(baseline, kind, weights, message):
    with pytest.raises(ValueError, match=message):
        transmute(baseline, kind, weights)


def test_symbolic_weights_must_sum_to_one():
    u, p = sp.symbols("u p")
    with pytest.raises(ValueError, match="must sum to 1"):
        transmute_symbolic(u, u, "order", (p, p))


def test_tails_that_scipy_loses_are_recovered():
    second = transmute(stats.fisk(8), "upper_record", (0, 1))
    t = np.log1p(np.array([30.0, 100.0]) ** 8)
    assert_allclose(second.logsf([30, 100]), np.log1p(t) - t, rtol=1e-12)
    for unit in (1, 1e-9):
        t = 800 - np.log(801)  # minus the log of the gamma's tail
        second = transmute(stats.gamma(2, scale=unit), "upper_record", (0, 1))
        assert second.logsf(800 * unit) == pytest.approx(np.log1p(t) - t, rel=1e-9)
    expected = mpmath.log(mpmath.gammainc(50, 0, 1e-7, regularized=True))
    assert transmute(stats.gamma(50), "order", (1,)).logcdf(1e-7) == pytest.approx(float(expected))
    assert transmute(stats.gamma(0.5), "order", (0, 1)).pdf(0) == pytest.approx(4 / np.pi)


def test_shape_and_entropy_do_not_depend_on_place_or_unit():
    near, far = (transmute(stats.norm(loc), "order", (0, 1)) for loc in (0, 1e6))
    assert_allclose(far.stats("vsk"), near.stats("vsk"), rtol=1e-6)
    assert near.var() == pytest.approx(1 - 1 / np.pi)
    assert CLRBTE(1e6, 1, 0).entropy() == pytest.approx(stats.expon(scale=1e-6).entropy())
