"""Draws of a year's gross claims: families, samples, splices, covers and portfolios."""

import numpy as np

from tests.audit import claims
from tests.audit.claims import Counts, between, compound, one_of, portfolio, some_counts, some_family
from tests.audit.totals import listed, mean_of, on_lattice, on_whole_units, question


def of_lines(rng, lines, model=None):
    return question(rng, model or portfolio(lines), lambda *grid: on_lattice(lines, *grid), mean_of(lines))


def families(rng):
    return of_lines(rng, [(some_counts(rng, 0.1, 500), some_family(rng, between(rng, 1e4, 1e6)))])


def named_methods(rng):
    counts, claim = some_counts(rng, 0.5, 30), some_family(rng, 4e4)
    claim = claims.some_cover(rng, claim) if rng.random() < 0.5 else claim
    method = one_of(rng, "panjer", "waldmann", "convolution", "heckman_meyers")
    return of_lines(rng, [(counts, claim)], compound(counts, claim, f"method={method}"))


def some_sample_line(rng, total=6e4):
    counts = some_counts(rng, 0.3, one_of(rng, 5, 5, 100))
    amounts = claims.some_amounts(rng, one_of(rng, 12, 30, 60, 200, 1500), total / max(counts.mean, 2))
    return counts, claims.sample(amounts)


def samples(rng):
    """One or two lines, on whole units."""
    lines = [some_sample_line(rng) for _ in range(one_of(rng, 1, 1, 2))]
    return question(rng, portfolio(lines), lambda top, _: on_whole_units(lines, top), mean_of(lines), is_exact=True)


def ragged_line(rng, total):
    """Few claims from a sample in no unit, of which none, half or most are round."""
    counts = some_counts(rng, 0.5, 20)
    amounts = claims.some_amounts(rng, one_of(rng, 12, 30, 80, 400), total / max(counts.mean, 2))
    is_round = rng.random(len(amounts)) < one_of(rng, 0, 0.5, 0.8)
    amounts = np.sort(np.where(is_round, np.ceil(amounts / 1000) * 1000, amounts))
    return counts, claims.off_any_lattice(rng, claims.sample(amounts))


def ragged_samples(rng):
    lines = [ragged_line(rng, 2e5) for _ in range(one_of(rng, 1, 1, 2))]
    return question(rng, portfolio(lines), lambda top, _: on_whole_units(lines, top), mean_of(lines), is_exact=True)


def large_losses(rng):
    """A short list of claims in the millions, with every total listed. Each amount has its own Poisson count."""
    amounts, counts = claims.some_amounts(rng, one_of(rng, 5, 8, 12), 3e6), Counts(between(rng, 0.3, 3))
    lines, chances = [(counts, claims.sample(amounts))], counts.thinned(1 / len(amounts)).chances(np.arange(16))

    def law_to(top, _):
        totals, masses = np.zeros(1), np.ones(1)
        for amount in amounts[::-1]:
            totals, masses = np.add.outer(totals, amount * np.arange(16)), np.outer(masses, chances)
            kept = (totals <= top) & (masses > 1e-17)
            totals, masses = totals[kept], masses[kept]
        return listed(totals, masses, mean_of(lines))

    return question(rng, portfolio(lines), law_to, mean_of(lines), is_exact=True)


def some_splice(rng):
    threshold = one_of(rng, 5e4, 1e5)
    amounts = claims.some_amounts(rng, one_of(rng, 40, 150, 600), 1.5e4, one_of(rng, 1, 125))
    body = one_of(rng, claims.sample(amounts), some_family(rng, 1.5e4))
    return claims.spliced(body, claims.pareto_from(rng, threshold), threshold, one_of(rng, 0.02, 0.05, 0.1))


def splices(rng):
    return of_lines(rng, [(some_counts(rng, 0.5, 200), some_splice(rng))])


def covers(rng):
    return of_lines(rng, [(some_counts(rng, 0.2, 300), claims.some_cover(rng, some_family(rng, 4e4)))])


def some_line(rng):
    counts = some_counts(rng, 0.2, 200)
    claim = some_family(rng, 4e5 / max(counts.mean, 1) ** 0.75)
    sample = claims.sample(claims.some_amounts(rng, 100, claim.mean))
    return counts, one_of(rng, claim, claim, claims.some_cover(rng, claim), sample)


def portfolios(rng):
    return of_lines(rng, [some_line(rng) for _ in range(one_of(rng, 2, 3, 6))])
