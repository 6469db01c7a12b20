"""Chooses how a retention is found, from the user's criterion and method."""

import math
from dataclasses import dataclass

from cedant.errors import BadInput
from cedant.reinsurance import rules
from cedant.reinsurance.choice import Choice
from cedant.reinsurance.cost_of_capital import DEFAULT_RATE, cheapest_retention
from cedant.reinsurance.max_adjustment import safest_retention
from cedant.reinsurance.net_claims import exact_quantile
from cedant.reinsurance.result import Pricing
from cedant.reinsurance.retention import largest_safe, np_quantile

CRITERIA = {"risk": ("capital", "risk"), "adjustment": (), "cost_of_capital": ("risk",)}  # and what each needs
METHODS = ("exact", "straub", "equivalent", "thumb", "np")


@dataclass(frozen=True)
class Rule:
    criterion: str = "risk"
    method: str = "exact"
    share: float | None = None  # the quota share to match
    k: float = 0.7  # of the rule of thumb, as Komelj takes it
    rate: float = DEFAULT_RATE

    @property
    def needs(self) -> tuple[str, ...]:
        return CRITERIA[self.criterion] if self.share is None else ()

    @property
    def unused_options(self) -> set[str]:
        is_used = {
            "method": self.criterion == "risk" or self.method == "exact",
            "share": self.method == "equivalent",
            "k": self.method == "thumb",
            "rate": self.criterion == "cost_of_capital",
        }
        return {option for option, used in is_used.items() if not used}

    def retention(self, choice: Choice, capital: float = math.nan, risk: float = math.nan) -> float:
        if self.criterion == "adjustment":
            return safest_retention(choice)
        if self.criterion == "cost_of_capital":
            return cheapest_retention(choice, risk, self.rate)
        if self.method in ("exact", "np"):
            return largest_safe(choice, capital, risk, np_quantile if self.method == "np" else exact_quantile)
        if self.method == "thumb":
            if choice.type != "xl" or choice.size < math.inf:
                raise BadInput("The method thumb is for an xl without a limit. Use straub or equivalent.")
            return rules.thumb_priority(choice.pricing.own_loading(choice.gross), capital, risk, self.k)
        share = self._quota_share(choice, capital, risk)
        return share if choice.type == "quota" else rules.equivalent_retention(choice, share)

    def _quota_share(self, choice: Choice, capital: float, risk: float) -> float:
        if self.method == "straub":
            return rules.straub_share(choice.gross, choice.pricing.own_loading(choice.gross), capital, risk)
        if self.share is not None:
            return self.share
        return largest_safe(Choice(choice.gross, "quota", Pricing(choice.pricing.premium, None)), capital, risk)
