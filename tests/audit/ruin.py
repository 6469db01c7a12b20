"""Draws of ruin: for all time, within a horizon, and at period ends."""

import math

import numpy as np
from scipy import signal, stats

from tests.audit import claims
from tests.audit.claims import Counts, between, compound, one_of, portfolio, rounded, some_counts, some_family
from tests.audit.compounds import ragged_line, some_line, some_sample_line
from tests.audit.job import Formula, Job, Known, exact, extrapolated
from tests.audit.totals import Grid, Law, mean_of, on_whole_units
from tests.audit.towers import some_tower, tower_formula, tower_law


def _some_claim(rng):
    family = some_family(rng, 2e4)
    return one_of(rng, family, family, claims.some_cover(rng, family), claims.sample(claims.some_amounts(rng, 60, 2e4)))


def _ruin_or_capital(rng, model, premium, capital, horizon, options, ruin):
    """`ruin(capital, fineness)` is the reference's probability."""
    if rng.random() < 0.7:
        formula = Formula("RUIN", model, premium, capital, horizon, options)
        return Job(formula, extrapolated(lambda _, fineness: ruin(capital, fineness)), absolute=1e-6)

    def crossing(answer, fineness):
        if not answer:
            return float(ruin(0.0, fineness) > 0.01)
        low, high = (ruin(answer * factor, fineness) - 0.01 for factor in (1 - 1e-4, 1 + 1e-4))
        return answer * (1 - 1e-4 + 2e-4 * low / (low - high))

    return Job(Formula("RUIN_CAPITAL", model, premium, 0.01, horizon, options), extrapolated(crossing), relative=1e-5)


def endless(rng):
    """A geometric sum of ladder heights, each rounded to its nearest point."""
    counts, claim = Counts(between(rng, 1, 1e4)), _some_claim(rng)
    premium = rounded(counts.mean * claim.mean * one_of(rng, 1.05, 1.1, 1.3), 4)
    share = counts.mean * claim.mean / premium

    def ruin(capital, fineness):
        grid = Grid(1.05 * capital, fineness)
        heights = -np.diff(np.r_[claim.mean, claim.excess(grid.amounts + grid.step / 2)]) / claim.mean
        masses = grid.back((1 - share) / (1 - share * grid.transform(heights)))
        return 1 - Law(grid.amounts, masses, 0.0, grid.step).cdf(capital)

    return _ruin_or_capital(rng, compound(counts, claim), premium, between(rng, 5e4, 5e6), None, None, ruin)


def within_a_horizon(rng):
    """Seal's formula, with the claims on a lattice."""
    counts, claim, horizon = Counts(between(rng, 0.5, 6)), _some_claim(rng), one_of(rng, 1, 2, 5)
    premium, capital = (math.ceil(counts.mean * claim.mean * 1.1 / 1000) * 1000.0, 1000.0 * rng.integers(10, 300))
    n = np.arange(int(counts.mean * horizon * 2.5) + 25)[:, None]

    def ruin(_, fineness):
        grid = Grid(capital + premium * horizon, fineness, points=2**11)
        start, earned = round(capital / grid.step), round(premium * horizon / grid.step)
        one, sums = grid.masses(claim), [np.eye(1, grid.used)[0]]
        for _ in n[1:]:
            sums.append(signal.fftconvolve(sums[-1], one)[: grid.used])
        sums, ticks = np.array(sums), np.arange(1, earned + 1)
        below, chances = sums.cumsum(axis=1), stats.poisson.pmf(n, counts.mean * ticks * grid.step / premium)
        no_capital = np.r_[1.0, (chances * below.cumsum(axis=1)[:, ticks - 1]).sum(axis=0) / ticks]
        rises = (chances * sums[:, start + ticks]).sum(axis=0)
        return 1 - chances[:, -1] @ below[:, start + earned] + rises @ no_capital[earned - ticks]

    return Job(Formula("RUIN", compound(counts, claim), premium, capital, horizon), extrapolated(ruin), absolute=1e-6)


def _after_periods(law, premium, capital, periods):
    """On a lattice that stands for a density, a point near the barrier survives in part."""
    alive = np.ones(1)
    for period in range(1, periods + 1):
        barrier = (capital + period * premium) / (law.step or 1.0)
        alive = signal.fftconvolve(alive, law.masses[: int(barrier) + 2])[: int(barrier) + 2]
        room = barrier - np.arange(len(alive))
        alive *= np.clip(room + 0.5, 0, 1) if law.step else room >= -1e-9
    return 1 - alive.sum()


def _terms(rng, mean, count):
    premium, capital = (
        rounded(mean * rng.uniform(1.05, 1.4)),
        rounded(mean * rng.uniform(1, 8) / math.sqrt(max(count, 1))),
    )
    return premium, capital, one_of(rng, 2, 3, 5, 10)


def period_ends(rng):
    lines = [some_line(rng) for _ in range(one_of(rng, 1, 1, 2))] + [(some_counts(rng, 2, 50), some_family(rng, 2e4))]
    premium, capital, periods = _terms(rng, mean_of(lines), sum(counts.mean for counts, _ in lines))

    def ruin(capital, fineness):
        grid = Grid(1.01 * (capital + periods * premium), fineness)
        return _after_periods(
            Law(grid.amounts, grid.back(grid.of_lines(lines)), 0.0, grid.step), premium, capital, periods
        )

    return _ruin_or_capital(rng, portfolio(lines), premium, capital, periods, "time=discrete", ruin)


def period_ends_on_samples(rng):
    return _on_samples(rng, [some_sample_line(rng, 1e5)], 0.7)


def capital_on_ragged_samples(rng):
    return _on_samples(rng, [ragged_line(rng, 1e5)], 0.2)


def _on_samples(rng, lines, share_of_probabilities):
    premium, capital, periods = _terms(rng, mean_of(lines), lines[0][0].mean)

    def ruin(capital):
        return _after_periods(on_whole_units(lines, capital + periods * premium + 2), premium, capital, periods)

    if rng.random() < share_of_probabilities:
        formula = Formula("RUIN", portfolio(lines), premium, capital, periods, "time=discrete")
        return Job(formula, exact(lambda _: ruin(capital)), absolute=1e-6)

    def reference(answer, _):
        is_crossed = ruin(answer * (1 + 1e-5)) <= 0.01 and (not answer or ruin(answer * (1 - 1e-5)) > 0.01)
        return Known(answer if is_crossed else math.inf, 0.0)

    return Job(Formula("RUIN_CAPITAL", portfolio(lines), premium, 0.01, periods, "time=discrete"), reference, 1e-5)


def net_of_towers(rng):
    """Ruin at period ends, to the accuracy of annual terms."""
    counts, claim = some_counts(rng, 3, 50), some_family(rng, 1e5)
    layers = some_tower(rng, claim.exceeded(between(rng, 0.05, 1.5) / counts.mean), one_of(rng, 1, 2, 3))
    model = Formula("NET", compound(counts, claim), tower_formula(layers))
    premium, capital, periods = _terms(rng, counts.mean * claim.mean, counts.mean)

    def ruin(_, fineness):
        top = 1.01 * (capital + periods * premium)
        law = tower_law(
            counts, claim, layers, lambda layer, losses: losses - layer.recovery(losses), True, top, fineness
        )
        return _after_periods(law, premium, capital, periods)

    return Job(Formula("RUIN", model, premium, capital, periods, "time=discrete"), extrapolated(ruin), absolute=1e-4)
