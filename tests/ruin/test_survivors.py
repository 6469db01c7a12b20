"""Ruin at period ends on samples. The exact lattice of whole units is switched off, so that it can be the reference."""

import numpy as np
import pytest

from cedant import call
from cedant.ruin import rounded_walk, walk_ruin
from tests.ruin.references import compound_on_whole_units, on_whole_units

LARGE = [1208123, 1254780, 1391204, 1502377, 1688950, 1934411, 2210638, 2675092, 3391845, 4870316, 6012779, 7898639]


@pytest.fixture
def no_own_lattice(monkeypatch):
    monkeypatch.setattr(walk_ruin, "_WORK", (0, 0, 0))
    monkeypatch.setattr(rounded_walk, "_MOST_PERIODS", 0)


def sample(seed, size, mean):
    return np.ceil(np.random.default_rng(seed).lognormal(np.log(mean), 0.7, size)).astype(int)


def compound(rate, amounts):
    return call("CED_COMPOUND", f"poisson({rate})", call("CED_EMPIRICAL", amounts.astype(float)))


def test_a_dozen_large_claims():
    """By Panjer's recursion on the whole units."""
    found = call("CED_RUIN", compound(3, np.array(LARGE)), 1e7, 1e7, 2, "time=discrete")
    assert found == pytest.approx(0.12308216, abs=1e-6)


@pytest.mark.parametrize(
    ("rate", "amounts", "premium", "capital", "periods"),
    [
        (0.5, sample(1, 20, 9000), 7000, 30000, 5),
        (3, sample(2, 12, 6000), 26000.5, 21000, 3),
        (
            4,
            np.where(np.arange(60) % 4, 5000 * (sample(3, 60, 20000) // 5000 + 1), sample(3, 60, 20000)),
            125000,
            300000,
            3,
        ),
        (80, 10 * sample(4, 300, 20), 22500, 2000, 4),
    ],
    ids=["rare", "few values", "mostly round", "finely rounded"],
)
def test_against_the_whole_units(no_own_lattice, rate, amounts, premium, capital, periods):
    year = compound_on_whole_units(rate, amounts, int(capital + periods * premium) + 1)
    found = call("CED_RUIN", compound(rate, amounts), premium, capital, periods, "time=discrete")
    assert found == pytest.approx(on_whole_units(year, premium, capital, periods), abs=1e-6)


def test_two_lines_net_of_a_stop_loss(no_own_lattice):
    lines = sample(5, 200, 20000), sample(6, 100, 12000)
    gross = compound_on_whole_units(6, np.r_[lines], 2**20)
    amounts = np.arange(2**20)
    year = np.bincount(amounts - np.clip(amounts - 180000, 0, 80000), gross)
    model = call("CED_PORTFOLIO", [compound(4, lines[0]), compound(2, lines[1])])
    net = call("CED_NET", model, call("CED_STOP_LOSS", 180000, 80000))
    assert call("CED_RUIN", net, 140000, 120000, 3, "time=discrete") == pytest.approx(
        on_whole_units(year, 140000, 120000, 3), abs=1e-6
    )


def test_the_capital_and_an_endless_horizon(no_own_lattice):
    amounts = sample(7, 100, 300)
    model, year = compound(6, amounts), compound_on_whole_units(6, amounts, 2**15)
    capital = call("CED_RUIN_CAPITAL", model, 3600, 0.01, None, "time=discrete; accuracy=1e-4")
    assert on_whole_units(year, 3600, capital * 0.999, 40) > 0.01 > on_whole_units(year, 3600, capital * 1.001, 40)
    found = call("CED_RUIN", model, 3600, 4000, None, "time=discrete")
    assert found == pytest.approx(on_whole_units(year, 3600, 4000, 40), abs=1e-6)


@pytest.mark.parametrize(
    ("model", "premium", "options"),
    [
        (compound(3, sample(8, 30, 100)), 400.37, "time=discrete"),
        (compound(3, sample(8, 30, 100)), 400.37, ""),
        ("compound(poisson(3), gamma(2, 50))", 330, "time=discrete"),
    ],
)
def test_an_answer_is_the_same_among_other_cells(model, premium, options):
    capitals = [*np.linspace(0, 900, 40), 1e5]
    together = call("CED_RUIN", model, premium, [capitals], 3, options)[0]
    alone = [call("CED_RUIN", model, premium, capitals[i], 3, options) for i in (0, 7, 39)]
    assert [together[i] for i in (0, 7, 39)] == pytest.approx(alone, abs=1e-14)
