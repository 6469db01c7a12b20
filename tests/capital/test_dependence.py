"""Copulas against closed forms, and against each other's engines."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from cedant import CedantError, call
from cedant.models.text import parse

HEAVY = ["compound(poisson(40), pareto(1.5, 1000))", "compound(negbin(3, 2), lognormal(9, 1.5))", "gamma(20, 3000)"]
COPULAS = [(0.5, None), (-0.4, "copula=t; df=3"), (2, "copula=clayton"), (1.8, "copula=gumbel")]


def joined(lines, dependence, options=None):
    return call("CED_DEPENDENT", [[line] for line in lines], dependence, options)


def allocated(model, p, method="tvar"):
    return np.array([row[3] for row in call("CED_ALLOCATE", model, p, None, f"method={method}")[1:]])


def copula_at(u, v, dependence, options):
    if options == "copula=clayton":
        return (u**-dependence + v**-dependence - 1) ** (-1 / dependence)
    if options == "copula=gumbel":
        return math.exp(-(((-math.log(u)) ** dependence + (-math.log(v)) ** dependence) ** (1 / dependence)))
    matrix = [[1, dependence], [dependence, 1]]
    if options is None:
        return integrate.dblquad(
            lambda *x: stats.multivariate_normal.pdf(x, cov=matrix),
            -8,
            stats.norm.ppf(u),
            -8,
            stats.norm.ppf(v),
            epsabs=1e-7,
        )[0]
    density = stats.multivariate_t(shape=matrix, df=3).pdf
    return integrate.dblquad(
        lambda *x: density(x), -np.inf, stats.t.ppf(u, 3), -np.inf, stats.t.ppf(v, 3), epsabs=1e-7
    )[0]


@pytest.mark.parametrize(("dependence", "options"), COPULAS)
def test_two_coins_show_the_copula_itself(dependence, options):
    coins = ["empirical([0, 1], [7, 3])", "empirical([0, 2], [9, 1])"]
    both_low = copula_at(0.7, 0.9, dependence, options)
    model = joined(coins, dependence, options)
    assert call("CED_CDF", model, [[0, 1, 2]])[0] == pytest.approx([both_low, 0.9, 1.6 - both_low], abs=1e-6)
    assert call("CED_STDEV", model) ** 2 == pytest.approx(0.21 + 0.36 + 4 * (both_low - 0.63), rel=1e-5)
    assert call("CED_CDF", joined([*coins, "constant(5)"], abs(dependence), options), 5) == pytest.approx(
        copula_at(0.7, 0.9, abs(dependence), options) if dependence < 0 else both_low, abs=1e-3
    )


def test_normal_lines_add_up_to_a_normal():
    model, sd = joined(["normal(100, 10)", "normal(50, 30)"], -0.6), math.sqrt(100 + 900 - 360)
    score = stats.norm.ppf(0.995)
    assert call("CED_QUANTILE", model, 0.995) == pytest.approx(150 + score * sd, rel=1e-6)
    assert call("CED_STDEV", model) == pytest.approx(sd, rel=1e-6)
    assert call("CED_PDF", model, 160) == pytest.approx(stats.norm.pdf(160, 150, sd), rel=1e-5)
    slopes = np.array([100 - 180, 900 - 180]) / sd
    assert allocated(model, 0.995)[:2] == pytest.approx([100, 50] + slopes * stats.norm.pdf(score) / 0.005, rel=1e-5)
    for method in ("var", "covariance"):
        assert allocated(model, 0.995, method)[:2] == pytest.approx([100, 50] + slopes * score, rel=1e-5)


@pytest.mark.parametrize(("lines", "accuracy"), [(HEAVY[:2], 1e-5), (HEAVY, 2e-3)])
def test_heavy_lines_between_independence_and_moving_together(lines, accuracy):
    apart, exact = joined(lines, 1e-12), call("CED_PORTFOLIO", [[line] for line in lines])
    for p in (0.5, 0.995):
        error = abs(call("CED_QUANTILE", apart, p) - call("CED_QUANTILE", exact, p))
        assert error <= call("CED_ACCURACY", apart, p) <= accuracy * call("CED_QUANTILE", exact, p)
    assert allocated(apart, 0.995) == pytest.approx(
        allocated(exact, 0.995), abs=accuracy * call("CED_TVAR", exact, 0.995)
    )
    for function in ("CED_QUANTILE", "CED_TVAR"):
        together = sum(call(function, line, 0.99) for line in lines)
        assert call(function, joined(lines, 1), 0.99) == pytest.approx(together, rel=accuracy)


@pytest.mark.parametrize(("dependence", "options"), COPULAS)
def test_sobol_points_agree_with_quadrature(dependence, options):
    two, three = (joined(lines, abs(dependence), options) for lines in (HEAVY[1:], [*HEAVY[1:], "constant(0)"]))
    for p in (0.1, 0.9, 0.995):
        assert abs(call("CED_QUANTILE", three, p) - call("CED_QUANTILE", two, p)) <= call("CED_ACCURACY", three, p)
    assert allocated(three, 0.99)[[0, 1, 3]] == pytest.approx(allocated(two, 0.99), rel=2e-3)


@pytest.mark.parametrize("options", ["", "copula=t; df=5", "copula=clayton", "copula=gumbel"])
def test_kendalls_tau_comes_back(options):
    law = parse(joined(["uniform(0, 1)"] * 3, 0.4, f"measure=kendall; {options}")).law
    _, _, weights, years, _ = next(law._batches(2**13))
    pairs = np.random.default_rng(0).choice(len(weights), (2, 400_000), p=weights / weights.sum())
    signs = np.sign(years[pairs[0]] - years[pairs[1]])
    assert np.mean(signs[:, 0] * signs[:, 2]) == pytest.approx(0.4, abs=0.02)


def test_spearmans_rho_comes_back():
    """It is the correlation of uniform lines."""
    assert call("CED_STDEV", joined(["uniform(0, 1)"] * 2, 0.3, "measure=spearman")) ** 2 == pytest.approx(
        2.6 / 12, rel=1e-5
    )


def test_lognormal_lines_have_their_covariance():
    lines, means = ["lognormal(0, 2)", "lognormal(1, 1.5)"], np.exp([2, 2.125])
    variance = means**2 @ np.expm1([4, 2.25]) + 2 * means.prod() * math.expm1(0.7 * 3)
    assert call("CED_STDEV", joined(lines, 0.7)) == pytest.approx(math.sqrt(variance), rel=1e-5)


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, None, None], [0.5, 1, None], [0.25, 0, 1]],
        [["100%", "50%", "25%"], [None, "100%", "0%"], [None, None, "100%"]],
        [[None, "motor", "fire", "marine"], ["motor", 1, 0.5, 0.25], ["fire", 0.5, 1, 0], ["marine", 0.25, 0, 1]],
        [[None, 1, 2, 3], [1, 1, 0.5, 0.25], [2, 0.5, 1, 0], [3, 0.25, 0, 1]],
        [[None, None, None], [0.5, None, None], [0.25, 0, None]],
        [[100, 50, 25, None], [50, 100, 0, None], [25, 0, 100, None], [None] * 4],
    ],
)
def test_a_matrix_as_people_type_it(matrix):
    assert "dependence=[0.5,0.25,0]" in joined(["gamma(2, 1)"] * 3, matrix)


@pytest.mark.parametrize(
    ("dependence", "options", "words"),
    [
        ([[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]], None, "symmetric"),
        ([[1, 0.5], [0.5, 1]], None, "3 × 3"),
        ([[1, 0.5, None], [0.5, 1, 0], [None, 0, 1]], None, "Enter 0"),
        (-0.6, None, "no correlation matrix"),
        (25, None, "0.25"),
        (0.5, "copula=t", "df"),
        (0.5, "copula=gumbel", "kendall"),
    ],
)
def test_a_dependence_that_cannot_be_says_why(dependence, options, words):
    with pytest.raises(CedantError, match=words):
        joined(["gamma(2, 1)"] * 3, dependence, options)


def test_net_lines_keep_the_copula_and_one_line_may_have_annual_terms():
    lines, layer = ["total(gamma(20, 3000))", HEAVY[0]], "xl(20000, 50000, reinstatements=1)"
    for treaty in ("xl(20000)", layer):
        whole = call("CED_NET", joined(lines, 0.4), treaty)
        by_line = joined([lines[0], call("CED_NET", lines[1], treaty)], 0.4)
        assert call("CED_QUANTILE", whole, 0.99) == pytest.approx(call("CED_QUANTILE", by_line, 0.99), rel=1e-6)
    shared = call("CED_NET", joined(HEAVY[:2], 1e-12), layer)
    assert call("CED_MEAN", shared) == pytest.approx(
        call("CED_MEAN", call("CED_NET", joined(HEAVY[:2], 0), layer)), rel=1e-5
    )
    with pytest.raises(CedantError, match="each line"):
        call("CED_QUANTILE", shared, 0.99)


@pytest.mark.parametrize("copula", ["copula=normal", "copula=t; df=5"])
def test_rounding_error_does_not_choose_the_points(copula):
    """Another processor rounds otherwise, and must give a mailed workbook the same figures."""
    lines = [f"lognormal({i}, 0.{i + 3})" for i in range(5)]
    found = [
        call("CED_QUANTILE", call("CED_DEPENDENT", lines, 0.3 + nudge, copula), 0.995) for nudge in (0, 1e-15, 3e-15)
    ]
    assert found == pytest.approx([found[0]] * 3, rel=1e-9)
