"""Rules of thumb for a retention (Komelj 2004, equations 4.14, 4.15 and 4.21), and de Finetti's shares."""

import math
from functools import cache

import numpy as np
from scipy import special

from cedant.contracts.treaties import Quota
from cedant.engines.inversion.portfolio import Portfolio
from cedant.errors import BadInput, NoAnswer
from cedant.models.base import Model
from cedant.numerics.arrays import Array
from cedant.numerics.cache import CACHE
from cedant.numerics.roots import root
from cedant.reinsurance.choice import Choice
from cedant.reinsurance.net_claims import exact_quantile
from cedant.reinsurance.result import priced_mean
from cedant.reinsurance.search import Search
from cedant.reinsurance.sides import side

_LARGEST = 1e280  # a retention that can still be multiplied
_HALVINGS = 900  # take it from there to the smallest floats
_SLIVER = 1e-9  # of a small retention: below it, a treaty of limited size cedes no more
_TOLERANCE = 1e-10  # of an equivalent retention, whose trials need only means
_FACTOR_TOLERANCE = 1e-8  # of de Finetti's factor
_LEAST_FACTOR = 1e-12  # of the one that retains all: less retains nothing


def _variance(model: Model) -> float:
    if model.variance == math.inf:
        raise NoAnswer(
            "The variance is infinite, and this rule rests on it. Limit the claims, or use the exact method."
        )
    return model.variance


def _profitable(loading: float) -> float:
    if loading <= 0:
        raise NoAnswer(f"The premium's loading is {loading:.4g}, but this rule needs one above 0. Raise the premium.")
    return loading


def straub_share(gross: Model, loading: float, capital: float, risk: float) -> float:
    """Equation 4.14: `risk` is Lundberg's bound for all time."""
    variance = _variance(gross)
    return -2 * _profitable(loading) * capital * gross.mean / variance / math.log(risk) if variance else 1.0


def equivalent_retention(choice: Choice, share: float) -> float:
    """Equation 4.15: the retention that keeps this share of the expected claims."""
    if share >= 1:
        return math.inf

    def surplus(retention: float) -> float:
        gross, treaties = choice.gross, choice.outcome(retention).treaties
        ceded = CACHE.figure(gross.text, ("ceded mean", treaties), lambda: side(gross, treaties, True).mean)
        return 1 - ceded / priced_mean(gross) - share

    smallest, upper = choice.usual_range()
    while surplus(upper) < 0 and upper < _LARGEST:
        upper *= 4
    for lower in upper * 2.0 ** -np.arange(1, _HALVINGS) if share > 0 else ():
        if surplus(lower) <= 0 <= surplus(2 * lower):
            return root(surplus, lower, 2 * lower, _TOLERANCE)
        if choice.size < math.inf and lower < _SLIVER * smallest:
            break
    if share == 0 and choice.size == math.inf:
        return 0.0
    raise NoAnswer(f"No treaty of this size cedes as much as {1 - share:.4g} of the claims. Give it a larger size.")


def thumb_priority(loading: float, capital: float, risk: float, k: float) -> float:
    if risk >= 0.5:
        raise BadInput(f"risk is {risk:g}, but the rule of thumb is for risks below 0.5. Use the exact method.")
    return 4 * _profitable(loading) * capital / (float(special.ndtri(risk)) * k) ** 2


def de_finetti_shares(lines: list[Model], loadings: Array, capital: float, risk: float, by_straub: bool) -> Array:
    """Shares in proportion to each line's profit over its variance, none above 1."""
    variances, means = np.array([[_variance(line), priced_mean(line)] for line in lines]).T
    profits = loadings * means
    if not np.any(profits * variances > 0):
        raise NoAnswer("No line has both a loading and a risk, so there is nothing to balance. Give loadings above 0.")
    slopes = np.where(variances > 0, profits / np.where(variances > 0, variances, 1), np.inf)
    highest = 1 / slopes[slopes > 0].min()

    def shares(beta: float) -> Array:
        return np.minimum(1.0, np.where(slopes < np.inf, beta * slopes, 1.0))

    if by_straub:
        whole = Portfolio(tuple(lines))
        wanted = min(straub_share(whole, profits.sum() / whole.mean, capital, risk), 1.0) * profits.sum()
        if wanted <= shares(0.0) @ profits:
            return shares(0.0)
        return shares(root(lambda beta: float(shares(beta) @ profits - wanted), 0.0, 2 * highest))

    @cache
    def claims(beta: float) -> float:
        kept = (side(line, [Quota(share)], False) for line, share in zip(lines, shares(beta).tolist(), strict=True))
        return exact_quantile(Portfolio(tuple(kept)), risk)

    def shortfall(lower: float, upper: float) -> float:
        return claims(lower) - capital - float(shares(upper) @ (means + profits))

    if shortfall(highest, highest) <= 0:
        return shares(highest)
    lowest = 1 / slopes[slopes < np.inf].max()  # below it everything only shrinks in proportion
    if capital or shortfall(lowest, lowest) <= 0:
        lowest = _LEAST_FACTOR * highest
    return shares(Search(shortfall, lowest, highest, False, _FACTOR_TOLERANCE).last_crossing(highest) or 0.0)
