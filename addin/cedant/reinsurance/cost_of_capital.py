"""The retention at which the reinsurer's margin and the cost of the capital needed add up to the least."""

import math

from cedant.reinsurance.choice import Choice
from cedant.reinsurance.net_claims import NetClaims, exact_quantile
from cedant.reinsurance.result import Outcome, priced_mean

DEFAULT_RATE = 0.06  # Solvency II's cost of capital
_NARROWEST = 4e-4  # the minimum is placed within this share, well inside the 1e-3 promised
_NO_GAIN = 1e-12  # of the cost without reinsurance: a smaller saving is rounding
_FAR_LINE = 1e3  # times a line that cedes next to nothing: beyond it, there is nothing to gain


def cheapest_retention(choice: Choice, risk: float, rate: float) -> float:
    """The cost is margin + rate × (quantile − net premium), here without the constant rate × premium."""
    trials = choice.for_trials
    gross = exact_quantile(trials.gross, risk)
    if choice.type == "quota":  # the cost is a straight line in the share
        all_ceded = (1 + rate) * choice.pricing.full_price(choice.gross) - priced_mean(choice.gross)
        return 0.0 if all_ceded < rate * gross else 1.0
    # A priority above the gross quantile leaves that as it is.
    highest = min(choice.ceiling, _FAR_LINE * choice.usual_range()[1] if choice.type == "surplus" else gross)
    net_claims = NetClaims(choice, risk)

    def of_cover(outcome: Outcome) -> float:
        return (1 + rate) * outcome.cost - outcome.recoveries[0].paid.mean

    def cost(lower: float, upper: float) -> float:
        """Cover costs in proportion to its mean, so its least is at one end."""
        most, cover = trials.most_ceded(lower, upper), of_cover(trials.least_ceded(lower, upper))
        if lower < upper:
            return (cover if cover > 0 else min(cover, of_cover(most))) + rate * net_claims.at_least(most)
        return cover + rate * net_claims.above(most, (min(*costs.values(), *search.values.values()) - cover) / rate)

    slack = _NO_GAIN * rate * abs(gross)
    costs = {
        math.inf: rate * gross - slack,
        0.0: of_cover(nothing := trials.outcome(0.0)) + rate * exact_quantile(nothing.net, risk),
    }
    if highest > 0:
        start = min(math.sqrt(math.prod(choice.usual_range())), highest / 2)
        search = choice.search(cost, start, highest)
        best, least = search.least([start], min(costs.values()), slack, max(_NARROWEST, 10 * search.tolerance))
        costs[best] = least + slack + rate * net_claims.error(trials.outcome(best))
    return min(costs, key=costs.__getitem__)
