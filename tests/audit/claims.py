"""Counts and claims in plain formulas, each beside the worksheet formula that should mean the same."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from tests.audit.job import Formula


def rounded(x, digits=2):
    return float(f"{x:.{digits}g}")


def between(rng, low, high, digits=2):
    """Uniform in the logarithm."""
    return rounded(math.exp(rng.uniform(math.log(low), math.log(high))), digits)


def one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


class Counts(NamedTuple):
    """Poisson if the size is infinite, negative binomial if it is positive, and binomial if it is negative."""

    mean: float
    size: float = math.inf

    @property
    def formula(self):
        if self.size < 0:
            return f"binomial({-self.size:g}, {self.mean / -self.size!r})"
        return f"poisson({self.mean!r})" if self.size == math.inf else f"negbin({self.mean!r}, {self.size:g})"

    def generating(self, z):
        if self.size == math.inf:
            return np.exp(self.mean * (z - 1))
        return (1 + self.mean / self.size * (1 - z)) ** -self.size if self.size else np.ones_like(z)

    def chances(self, n):
        if self.size == math.inf:
            return stats.poisson.pmf(n, self.mean)
        if self.size < 0:
            return stats.binom.pmf(n, round(-self.size), self.mean / -self.size)
        # In logarithms, since 1 / (1 + odds) rounds to 1 for a remote layer.
        odds, ways = self.mean / self.size, special.gammaln(n + self.size) - special.gammaln(n + 1)
        return np.exp(ways - special.gammaln(self.size) + n * math.log(odds) - (n + self.size) * math.log1p(odds))

    def thinned(self, share):
        return Counts(self.mean * share, self.size)

    def others(self, share, seen):
        """Of the claims outside a set with this share, given so many inside it."""
        if self.size == math.inf:
            return self.thinned(1 - share)
        odds = self.mean / self.size
        return Counts((self.size + seen) * odds * (1 - share) / (1 + odds * share), self.size + seen)


def some_counts(rng, low, high):
    mean = between(rng, low, high)
    return Counts(mean, one_of(rng, math.inf, math.inf, math.inf, 3.0, 20.0, -float(math.ceil(mean * 4))))


class Claim(NamedTuple):
    formula: object
    sf: Callable  # P(X > x), for x from 0 up
    excess: Callable  # E(X - x)+

    @property
    def mean(self):
        return float(self.excess(0.0))

    def exceeded(self, chance):
        """A round amount that about this share of the claims exceed."""
        amounts = np.geomspace(1e3, 1e12, 400)
        return round(rounded(amounts[np.argmax(self.sf(amounts) <= chance)]), -3)


def lognormal(mu, sigma):
    def score(x):
        return (mu - np.log(np.maximum(x, 1e-300))) / sigma

    def excess(x):
        return math.exp(mu + sigma**2 / 2) * special.ndtr(score(x) + sigma) - x * special.ndtr(score(x))

    return Claim(f"lognormal({mu}, {sigma})", lambda x: special.ndtr(score(x)), excess)


def pareto(shape, scale, start=0.0, formula=None):
    def sf(x):
        return (1 + np.maximum(x - start, 0) / scale) ** -shape

    def excess(x):
        return (scale + np.maximum(x - start, 0)) * sf(x) / (shape - 1) + np.maximum(start - x, 0)

    return Claim(formula or f"pareto({shape}, {scale})", sf, excess)


def pareto_from(rng, start):
    shape = round(rng.uniform(1.3, 3), 3)
    if rng.random() < 0.5:
        return pareto(shape, start, start, f"pareto1({shape}, {start})")
    xi, scale = round(1 / shape, 3), rounded(start * rng.uniform(0.4, 1))
    return pareto(1 / xi, scale / xi, start, f"gpd({xi}, {scale}, {start})")


def gamma(shape, scale):
    def sf(x):
        return special.gammaincc(shape, x / scale)

    return Claim(
        f"gamma({shape}, {scale})", sf, lambda x: shape * scale * special.gammaincc(shape + 1, x / scale) - x * sf(x)
    )


def weibull(shape, scale):
    return Claim(
        f"weibull({shape}, {scale})",
        lambda x: np.exp(-((x / scale) ** shape)),
        lambda x: scale * math.gamma(1 + 1 / shape) * special.gammaincc(1 / shape, (x / scale) ** shape),
    )


def some_family(rng, mean):
    """A law such as fits give, with about this mean."""
    sigma, shape, power = (round(rng.uniform(*ends), 3) for ends in ((0.6, 2.2), (1.3, 3.5), (0.4, 1.5)))
    return one_of(
        rng,
        lognormal(round(math.log(mean) - sigma**2 / 2, 3), sigma),
        pareto(shape, rounded(mean * (shape - 1), 4)),
        pareto_from(rng, rounded(mean / 2, 1)),
        weibull(power, rounded(mean / math.gamma(1 + 1 / power), 4)),
        gamma(power, rounded(mean / power, 4)),
    )


def some_amounts(rng, size, mean, unit=1.0):
    """Whole units; in a third of the samples many claims are still at round reserves."""
    sigma = rng.uniform(0.5, 1.3)
    amounts = np.ceil(rng.lognormal(math.log(mean) - sigma**2 / 2, sigma, size) / unit) * unit
    is_round = rng.random(size) < one_of(rng, 0, 0, 0, 0, 0.5, 0.9)
    return np.sort([rounded(x, 1) if flag and x > 100 * unit else x for x, flag in zip(amounts, is_round, strict=True)])


def sample(amounts):
    beyond = np.r_[np.cumsum(amounts[::-1])[::-1], 0.0] / len(amounts)

    def sf(x):
        return 1 - amounts.searchsorted(x, "right") / len(amounts)

    return Claim(
        Formula("EMPIRICAL", amounts.tolist()), sf, lambda x: beyond[amounts.searchsorted(x, "right")] - x * sf(x)
    )


def off_any_lattice(rng, claim):
    """Cedant gets each amount a trifle lower, and finds no unit. No figure moves by more than 1e-9 of itself."""
    amounts = np.array(claim.formula.arguments[0])
    distinct, place = np.unique(amounts, return_inverse=True)
    trifles = np.where(distinct % 1000, rng.uniform(0, 1e-9, len(distinct)), 0.0)  # round reserves stay round
    return claim._replace(formula=Formula("EMPIRICAL", (amounts * (1 - trifles[place])).tolist()))


def mixed(claims, weights, formula=None):
    shares = np.array(weights) / np.sum(weights)
    return Claim(
        formula,
        lambda x: sum(share * claim.sf(x) for share, claim in zip(shares, claims, strict=True)),
        lambda x: sum(share * claim.excess(x) for share, claim in zip(shares, claims, strict=True)),
    )


def within(claim, low, high):
    """X - low, given that X is above `low` and at most `high`."""
    above, beyond = (float(claim.sf(high)), float(claim.excess(high))) if high < math.inf else (0.0, 0.0)
    chance = float(claim.sf(low)) - above if low else 1 - above

    def excess(x):
        x = np.minimum(x + low, high)
        return (claim.excess(x) - beyond - (above and above * (high - x))) / chance

    return Claim(None, lambda x: (claim.sf(np.minimum(x + low, high)) - above) / chance, excess)


def spliced(body, tail, threshold, chance):
    formula = Formula("SPLICE", body.formula, tail.formula, threshold, chance)
    return mixed([within(body, 0.0, threshold), tail], [1 - chance, chance], formula)


def paid(claim, pieces, formula=None):
    """The sum over (start, end, share) of that share of the claim's part between the two, which do not overlap."""
    pieces = [piece for piece in pieces if piece[2] and piece[1] > piece[0]]
    heights = np.cumsum([0.0] + [share * (end - start) for start, end, share in pieces])

    def sf(y):
        found = 0.0 * y
        for (start, _, share), low, high in zip(pieces, heights, heights[1:], strict=False):
            found = found + claim.sf(start + np.maximum(y - low, 0) / share) * ((y >= low) & (y < high))
        return found

    def excess(y):
        found = 0.0 * y
        for (start, end, share), low in zip(pieces, heights, strict=False):
            reached = np.clip(start + (y - low) / share, start, end)
            found = found + share * (claim.excess(reached) - (claim.excess(end) if end < math.inf else 0.0))
        return found

    return Claim(formula, sf, excess)


def net_of_layer(claim, priority, limit=math.inf):
    return paid(claim, [(0.0, priority, 1.0), (priority + limit, math.inf, 1.0)])


def some_cover(rng, claim):
    deductible, limit = one_of(rng, 0.0, 1000.0, 5000.0), max(claim.exceeded(between(rng, 1e-3, 0.3)), 4000.0)
    share, growth, per = one_of(rng, 1, 1, 0.5), one_of(rng, 1, 1, 1.06), one_of(rng, "loss", "loss", "payment")
    options = f"deductible={deductible}; limit={limit}; share={share}; inflation={growth - 1:.2f}; per={per}"
    cover = paid(claim, [(deductible / growth, (deductible + limit) / growth, share * growth)])
    pays = float(claim.sf(deductible / growth)) if per == "payment" else 1.0
    return Claim(
        Formula("COVER", claim.formula, options), lambda x: cover.sf(x) / pays, lambda x: cover.excess(x) / pays
    )


def smooth_damage_ratio(rng):
    b = one_of(rng, 3, 4, 6)
    return Claim(
        f"beta(1, {b})", lambda v: np.maximum(1 - v, 0) ** b, lambda v: np.maximum(1 - v, 0) ** (b + 1) / (b + 1)
    )


def some_damage_ratio(rng):
    if rng.random() < 0.5:
        return smooth_damage_ratio(rng)
    c = one_of(rng, 1.5, 2, 3)  # Bernegger (1997)
    b, g = math.exp(3.1 - 0.15 * c * (1 + c)), math.exp(c * (0.78 + 0.12 * c))

    def sf(v):
        return (1 - b) / ((g - 1) * b ** (1 - np.minimum(v, 1)) + 1 - g * b) * (v < 1)

    def excess(v):
        curve = np.log(((g - 1) * b + (1 - g * b) * b ** np.minimum(v, 1)) / (1 - b)) / math.log(g * b)
        return (1 - curve) * math.log(g * b) * (1 - b) / (math.log(b) * (1 - g * b))

    return Claim(f"swiss_re({c})", sf, excess)


def compound(counts, claim, options=None):
    return Formula("COMPOUND", counts.formula, claim.formula, *[options] * bool(options))


def portfolio(lines):
    formulas = [compound(*line) for line in lines]
    return Formula("PORTFOLIO", formulas) if len(lines) > 1 else formulas[0]
