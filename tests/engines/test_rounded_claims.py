"""Sums of rounded claims, against one plain FFT on the whole units. A loose accuracy makes the step many units wide."""

import math

import numpy as np
import pytest
from scipy import stats

from cedant import call
from cedant.engines.inversion.rounded_tables import RoundedTables
from cedant.models.text import parse
from cedant.numerics.ring import Ring
from tests.engines.test_samples import exact_law, negbin, poisson

LAST_LEVEL = 6
SELDOM = "zero_modified(poisson(4), 0.8)", lambda z: 0.8 + 0.2 * np.expm1(4 * z) / math.expm1(4)
BINOMIAL = "binomial(10, 0.3)", lambda z: (0.7 + 0.3 * z) ** 10


def lines_of(counts, sizes, round_share):
    generator = np.random.default_rng(sum(sizes))
    samples = [np.ceil(generator.lognormal(8.5, 0.8, size)).astype(int) for size in sizes]
    samples = [np.where(generator.random(len(x)) < round_share, x // 1000 * 1000 + 1000, x) for x in samples]
    texts = [f"compound({text}, empirical({x.tolist()}))" for (text, _), x in zip(counts, samples, strict=True)]
    return call("CED_PORTFOLIO", texts), exact_law([(pgf, x) for (_, pgf), x in zip(counts, samples, strict=True)])


@pytest.mark.parametrize("points", [50, 3000, 70_000])
def test_a_ring_adds_amounts(points):
    ring, (one, other) = Ring(points, 20.0), np.random.default_rng(points).dirichlet(np.ones(points // 3), 2)
    held = [ring.zeros(), ring.zeros()]
    for masses, place in zip((one, other), held, strict=True):
        ring.add(place, np.arange(len(masses)), masses)
    tail = ring.back(ring.of_tail(ring.transform(held[0]) * ring.transform(held[1])))
    some = np.arange(points // 2)
    assert ring.read(tail, some) == pytest.approx(1 - np.convolve(one, other).cumsum()[some], abs=1e-8)
    assert np.array_equal(ring.points[some % ring.rows, some % ring.columns], some)


@pytest.mark.parametrize(
    ("counts", "sizes", "round_share"),
    [
        ([poisson(0.7)], [300], 0),
        ([poisson(12)], [12], 0),
        ([negbin(6, 3)], [80], 0.8),
        ([SELDOM], [40], 0.3),
        ([poisson(2), poisson(1), BINOMIAL], [5, 100, 30], 0.5),
    ],
)
def test_the_stated_errors_cover_the_true_ones(counts, sizes, round_share):
    text, above = lines_of(counts, sizes, round_share)
    tables = RoundedTables(model := parse(text), model.rounded_claims, 3e-4)
    for q in (0.15, 0.07, 0.01, 0.005, 1e-4):
        exact, found = int(np.argmax(above <= q)), tables.quantile(q, LAST_LEVEL)
        assert found.step > 1 or not found.error
        assert abs(found.amount - exact) <= found.error <= 3e-4 * found.amount
        amounts = np.r_[exact - np.arange(0, 2000, 41), exact // 1000 * 1000]
        value, error, _ = tables.survival(amounts * 1.0, LAST_LEVEL)
        assert np.all(np.abs(value - above[amounts]) <= error + 1e-12)
        assert np.median(error) < 3e-4


def test_a_claim_beyond_the_ring_counts_in_the_noise():
    claims = np.r_[np.ceil(np.random.default_rng(1).lognormal(6, 1, 200)).astype(int), 60_000]
    model = parse(f"compound(poisson(0.5), empirical({claims.tolist()}))")
    value, error, _ = RoundedTables(model, model.rounded_claims, 1e-6).survival(np.array([9000.0]), LAST_LEVEL)
    assert abs(value[0] - exact_law([(poisson(0.5)[1], claims)])[9000]) <= error[0] < 1e-8


def test_a_heavy_atom_keeps_its_exact_amount():
    """Two of the largest claim, and nothing else, hold the probability."""
    model = parse("compound(poisson(1), empirical([1000.123456, 1700.654321, 123456.789123]))")
    chance = stats.poisson.pmf([0, 1, 2], 1 / 3)
    q = 1 - chance[:2].sum() - chance[2] * chance[0] ** 2 / 2
    found = RoundedTables(model, model.rounded_claims, 1e-5).quantile(q, LAST_LEVEL)
    assert found.amount == pytest.approx(2 * 123456.789123, rel=1e-13)


def test_a_sample_beside_a_continuous_line():
    claims = np.ceil(np.random.default_rng(2).lognormal(8, 1, 20)).astype(int)
    model = parse(f"portfolio([compound(poisson(3), empirical({claims.tolist()})), exponential(50)])")
    masses = -np.diff(np.r_[1.0, exact_law([(poisson(3)[1], claims)])])
    amount, error, _ = RoundedTables(model, model.rounded_claims, 1e-5).quantile(0.01, LAST_LEVEL)
    below, beyond = (
        masses @ stats.expon.sf(x - np.arange(len(masses)), scale=50) for x in (amount - error, amount + error)
    )
    assert below > 0.01 > beyond


def test_large_claims_of_which_most_are_round():
    """No list holds their atoms and no grid resolves their comb. The reference has a lattice of 2^24 whole units."""
    generator = np.random.default_rng(4)
    claims = np.ceil(generator.lognormal(11.3, 0.7, 80)).astype(int)
    claims = np.where(generator.random(80) < 0.8, claims // 10_000 * 10_000 + 10_000, claims)
    model, above = f"compound(poisson(20), empirical({claims.tolist()}))", exact_law([(poisson(20)[1], claims)], 2**24)
    for p in (0.5, 0.995):
        assert call("CED_QUANTILE", model, p) == pytest.approx(np.argmax(above <= 1 - p), rel=1e-6)
    assert call("CED_SURVIVAL", model, 2_500_000) == pytest.approx(above[2_500_000], abs=1e-6)


def test_many_small_claims_are_not_rounded_away():
    """Beside so coarse a step, each would lose a little of its mean. Their total is a Poisson series of gammas."""
    claims, counts = np.array([42_399, 123_026, 158_559, 191_436, 248_127]), np.arange(600, 1200)
    model = parse(
        f"portfolio([compound(poisson(2), empirical({claims.tolist()})), compound(poisson(900), exponential(20))])"
    )
    masses = -np.diff(np.r_[1.0, exact_law([(poisson(2)[1], claims)], 2**22)])
    totals = np.flatnonzero(masses > 1e-12)

    def above(x):
        return masses[totals] @ stats.gamma.sf(x - totals[:, None], counts, scale=20) @ stats.poisson.pmf(counts, 900)

    amount, error, _ = RoundedTables(model, model.rounded_claims, 1e-3).quantile(0.005, LAST_LEVEL)
    assert above(amount - error) > 0.005 > above(amount + error)
