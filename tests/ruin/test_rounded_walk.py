"""Ruin at period ends on rounded claims, against a convolution for each period on the whole units."""

import numpy as np
import pytest

from cedant import call
from cedant.models.text import parse
from cedant.ruin import rounded_walk
from cedant.ruin.process import Process
from cedant.ruin.walk import Walk
from tests.ruin.references import compound_on_whole_units, on_whole_units
from tests.ruin.test_survivors import compound, sample


def walk_of(rate, amounts, premium, periods):
    return rounded_walk.RoundedWalk.of(Walk(Process.at_period_ends(parse(compound(rate, amounts))), premium, periods))


def reference(rate, amounts, premium, capital, periods):
    year = compound_on_whole_units(rate, amounts, int(capital + periods * premium) + 1)
    return on_whole_units(year, premium, capital, periods)


@pytest.mark.parametrize(("rate", "size", "periods"), [(0.7, 12, 5), (1.3, 400, 2), (4, 60, 10), (2, 20, 1)])
def test_the_capital_on_a_lattice_of_many_units(rate, size, periods):
    amounts = sample(size, size, 9000)
    premium = 1.1 * rate * amounts.mean()
    found = walk_of(rate, amounts, premium, periods).capital(0.005, 1e-3, 1e4)
    less, more = (reference(rate, amounts, premium, found * factor, periods) for factor in (1 - 1e-3, 1 + 1e-3))
    assert less > 0.005 >= more


@pytest.mark.parametrize("premium", [25, 25.3, 8 * np.pi, 25.9389660086])
def test_on_the_claims_own_lattice_the_capital_is_the_exact_jump(premium):
    amounts = sample(1, 30, 9)
    found = call("CED_RUIN_CAPITAL", compound(2, 1000 * amounts), 1000 * premium, 0.005, 5, "time=discrete") / 1000
    assert reference(2, amounts, premium, found - 1e-6, 5) > 0.005 >= reference(2, amounts, premium, found + 1e-7, 5)


def test_the_stated_error_covers_a_probability(monkeypatch):
    monkeypatch.setattr(rounded_walk, "_MOST_POINTS", 10**5)
    monkeypatch.setattr(rounded_walk, "_FOR_PROBABILITIES", 1e-4)
    amounts, capitals = sample(2, 25, 20_000), np.arange(90_000, 130_000, 4321.5)
    value, error = walk_of(1.5, amounts, 42_000.7, 4).ruin(capitals)
    expected = [reference(1.5, amounts, 42_000.7, capital, 4) for capital in capitals]
    assert np.all(np.abs(value - expected) <= error)
    assert 1e-7 < np.median(error) < 1e-4


def test_probabilities_on_the_claims_own_lattice_are_exact():
    amounts, capitals = sample(3, 25, 2000), np.array([0, 8000, 8000.6, 20_000.25])
    expected = [reference(3, amounts, 7000.45, capital, 6) for capital in capitals]
    assert walk_of(3, amounts, 7000.45, 6).ruin(capitals).value == pytest.approx(expected, abs=2e-8)


def test_an_endless_walk_on_the_unit_that_claims_and_premium_share():
    """With so high a loading, ruin after sixty periods does not count."""
    amounts = np.where(np.arange(40) % 5, sample(4, 40, 30) // 10 * 10 + 10, sample(4, 40, 30))
    found = call("CED_RUIN", compound(8, 1000 * amounts), 500_240, 150_000, None, "time=discrete")
    assert found == pytest.approx(reference(8, amounts, 500.24, 150, 60), abs=1e-6)


@pytest.mark.parametrize(("rate", "mean", "periods"), [(2.7, 300, 1), (4, 1500, 2), (0.65, 20, 10), (1.5, 40_000, 3)])
def test_the_premium(rate, mean, periods):
    amounts = sample(periods, 12, mean)
    capital = 3 * mean + 0.5
    found = call("CED_RUIN_PREMIUM", compound(rate, amounts), capital, 0.01, periods, "time=discrete")
    less, more = (reference(rate, amounts, found * factor, capital, periods) for factor in (1 - 1e-5, 1 + 1e-5))
    assert less > 0.01 >= more


def test_a_wide_step_just_short_of_the_target_does_not_end_the_search():
    """One period, so ruin is the total's own tail: 0.01000002 from 10 on, and 0.005 from 20 on."""
    total = call("CED_EMPIRICAL", [10, 20, 30], [0.98999998, 0.00500002, 0.005])
    assert call("CED_RUIN_PREMIUM", total, 3, 0.01, 1, "time=discrete") == 17


def test_no_capital_is_the_least():
    amounts = np.array([555, 974, 1827, 2014, 2056, 2815])
    just_enough = reference(2, amounts, 4438.5, 0, 2) + 1e-7
    assert call("CED_RUIN_CAPITAL", compound(2, amounts), 4438.5, just_enough, 2, "time=discrete") == 0
