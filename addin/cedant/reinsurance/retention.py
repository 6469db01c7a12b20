"""The optimal retention: the largest at which the capital is lost with no more than a chosen risk.

Komelj 2004, equations 4.17 to 4.20.
"""

import math

import numpy as np
from scipy import special

from cedant.engines.classical.approximations import approximation, normal_power_quantile
from cedant.errors import NoAnswer
from cedant.models.base import Model
from cedant.models.moments import skewness
from cedant.numerics.arrays import at
from cedant.reinsurance.choice import Choice
from cedant.reinsurance.net_claims import NetClaims, Quantile, exact_quantile

_FAR_BEYOND = 1e9  # times the funds: a retention that is safe even there needs no reinsurance
_JUST_ABOVE = 1 + 1e-9  # a claim of exactly the funds can still be paid
_SAME_FUNDS = 1e-14  # a capital that buys full cover but for rounding buys it
_RISK_SLACK = 3e-4  # of the lowest risk, which is named to four digits
_RISK_RANGE = 1e-3  # where the risk jumps, its lowest is placed to this share of the retention
_LEAST_RISK = 1e-300  # has a logarithm


def np_quantile(model: Model, risk: float) -> float:
    if model.sd and skewness(model) < 0:
        raise NoAnswer(
            f"The claims left have a skewness of {skewness(model):.3g}, but np needs a positive one. "
            "Use the exact method."
        )
    approximation(model, "np")  # refuses moments that it cannot take
    return (
        float(normal_power_quantile(model.mean, model.sd, skewness(model), -special.ndtri(risk)))
        if model.sd
        else model.mean
    )


def largest_safe(choice: Choice, capital: float, risk: float, quantile: Quantile = exact_quantile) -> float:
    """A quota share may come out above 1."""
    if choice.type == "quota":
        return _share(choice, capital, risk, quantile(choice.gross, risk))
    funds, trials, net_claims = choice.pricing.premium + capital, choice.for_trials, NetClaims(choice, risk, quantile)
    if NetClaims(choice, risk).beside(trials.uncovered, funds) <= funds:
        return math.inf

    def shortfall(lower: float, upper: float) -> float:
        left = _most_left(trials, capital, lower, upper, highest)
        if lower == 0 and left < 0:  # the cover alone takes all the funds
            return -left
        outcome = trials.most_ceded(lower, upper)
        return (net_claims.beside(outcome, left) if lower == upper else net_claims.at_least(outcome)) - left

    # From a priority of all the funds on, a claim that reaches it takes them all.
    is_bounded = quantile is exact_quantile and choice.type != "surplus"
    highest = min(choice.ceiling, funds * (_JUST_ABOVE if is_bounded else _FAR_BEYOND))
    start = _first_trial(choice, funds, highest)
    search = choice.search(shortfall, start, highest)
    if found := search.last_crossing(start):
        return math.inf if found == highest and not is_bounded else found
    if trials.outcome(0.0).risk(capital) <= risk:
        return 0.0
    raise none_is_safe(risk, _lowest_risk(choice, capital, search.trials, highest))


def _most_left(choice: Choice, capital: float, lower: float, upper: float, highest: float) -> float:
    """To pay the net claims, at a retention between two. Cover at the very top is too remote to be worth pricing."""
    if lower < upper == highest:
        return choice.pricing.premium + capital
    return choice.least_ceded(lower, upper).net_premium + capital


def _first_trial(choice: Choice, funds: float, highest: float) -> float:
    """Half of what the funds have to spare. It is a power of 2, so that other capitals and risks share its grids."""
    spare = funds - choice.gross.mean
    guess = funds if choice.type == "stop_loss" else spare / 2 if spare > 0 else choice.usual_range()[0]
    return 2.0 ** math.floor(math.log2(min(guess * math.sqrt(2), highest)))


def _share(choice: Choice, capital: float, risk: float, claims: float) -> float:
    """Net claims less net premium is a straight line in the share."""
    everything = choice.pricing.premium + capital
    if (
        claims <= everything
        and (choice.gross.mean == math.inf or choice.gross.mean <= 0)
        and choice.pricing.reinsurer_loading is not None
    ):
        return 1.0
    price = choice.pricing.full_price(choice.gross)
    if math.isclose(everything, price, rel_tol=_SAME_FUNDS) and claims > everything:
        return 0.0
    if everything >= price and claims > price:
        return (choice.pricing.premium - price + capital) / (claims - price)
    if claims <= everything:
        return 1.0
    raise none_is_safe(risk, at(choice.gross.sf, everything))  # each share ceded would add to the risk


def _lowest_risk(choice: Choice, capital: float, tried: list[float], highest: float) -> float:
    trials = choice.for_trials

    def log_tail(claims: Model, funds: float) -> float:
        """Where digits are dear, only those that are named."""
        if choice.has_few_claims:
            tail = claims.precision.survival(np.array([funds]), _RISK_SLACK, claims.precision.accuracy).value[0]
        else:
            tail = at(claims.sf, funds)
        return math.log(max(tail, _LEAST_RISK))

    def log_risk(lower: float, upper: float) -> float:
        left = _most_left(trials, capital, lower, upper, highest)
        return log_tail(trials.most_ceded(lower, upper).net, left) if left >= 0 else 0.0

    gross = log_tail(trials.gross, choice.pricing.premium + capital)
    search = choice.search(log_risk, tried[-1], highest)
    return math.exp(min(search.least(tried, gross, _RISK_SLACK, _RISK_RANGE)[1], gross))


def none_is_safe(risk: float, lowest: float) -> NoAnswer:
    return NoAnswer(
        f"No retention brings the risk down to {risk:g}; the lowest risk that can be had is {lowest:.4g}. "
        "Raise the capital or the premium, or accept that risk."
    )
