"""Endless ruin from a very large capital under a heavy tail."""

import math

import numpy as np
import pytest
from scipy import integrate, special

from cedant import call
from cedant.models.text import parse
from cedant.ruin import far_capital
from cedant.ruin.process import Process
from cedant.ruin.walk import Walk


def pareto_ruin(shape, loading, capital):
    """In continuous time, for a scale of 1: the Pollaczek-Khinchine transform, inverted along its branch cut."""
    share, index = 1 / (1 + loading), shape - 1

    def jump(x):
        # The ladder height's transform at -x, from above the cut.
        pole = math.pi * x**index * math.exp(-x) / math.gamma(index)
        real = special.hyp1f1(1, 1 - index, -x) - pole / math.tan(math.pi * index)
        return share * (1 - share) * pole / ((1 - share * real) ** 2 + (share * pole) ** 2) / math.pi

    return integrate.quad(lambda t: math.exp(-math.exp(t)) * jump(math.exp(t) / capital), -150, 5, limit=400)[0]


@pytest.mark.parametrize("shape", [1.2, 1.4, 1.5])
def test_the_capital_at_period_ends_is_within_a_premium_of_that_in_continuous_time(shape):
    premium = 1.15 / (shape - 1)
    found = call("CED_RUIN_CAPITAL", f"compound(poisson(1), pareto({shape}, 1))", premium, 0.01, None, "time=discrete")
    assert found > 1e5 * premium
    assert pareto_ruin(shape, 0.15, found * (1 - 1e-6)) > 0.01 > pareto_ruin(shape, 0.15, found * (1 + 1e-6) + premium)


@pytest.mark.parametrize("options", ["time=discrete", "waiting=gamma(2, 0.5)"])
def test_a_lattice_agrees_where_it_can_reach(options, monkeypatch):
    arguments = "compound(poisson(1), pareto(1.9, 1))", 1.28, 2500, None, options
    found = call("CED_RUIN", *arguments)
    monkeypatch.setattr(far_capital, "_FAR", math.inf)
    assert found == pytest.approx(call("CED_RUIN", *arguments), abs=2e-7)
    assert abs(found - call("CED_RUIN", *arguments[:3])) > 5e-7  # so the shift shows


def test_after_exponential_waits_the_overshoot_is_a_waits_premium():
    process = Process.continuous(parse("compound(poisson(2), pareto(1.6, 1))"))
    walk = Walk(process, 4.0, math.inf)
    assert far_capital._mean_overshoot(walk)[0] == pytest.approx(2.0, rel=1e-3)
    value, error = far_capital.from_far_capital(walk, np.array([1e4]))
    assert abs(value[0] - pareto_ruin(1.6, 0.2, 1e4)) <= error[0] < 1e-7


@pytest.mark.parametrize(
    ("claim", "premium", "capital", "wait"),
    [
        ("pareto(1.5, 0.5)", 1.2, 1000, "empirical([0.5, 13], [96, 4])"),
        ("pareto(1.5, 0.5)", 1.2, 4000, "empirical([0.5, 13], [96, 4])"),
        ("pareto(1.5, 0.5)", 1.2, 2000, "lognormal(mean=1, cv=2)"),
        ("pareto1(2.5, 1)", 2, 10, "empirical([0.1, 30], [97, 3])"),
    ],
)
def test_rare_long_waits_count(claim, premium, capital, wait, monkeypatch):
    arguments = f"compound(poisson(1), {claim})", premium, capital, None, f"waiting={wait}"
    found = call("CED_RUIN", *arguments)
    monkeypatch.setattr(far_capital, "_FAR", math.inf)
    assert found == pytest.approx(call("CED_RUIN", *arguments), abs=1e-6)
