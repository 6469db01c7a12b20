"""The net claims at a given risk, at each trial of a search.

In a year of few claims from a sample, each further digit costs ten times the work. So a trial gets only the digits
that it needs to tell it from the amount that it is compared with.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from cedant.models.base import Model
from cedant.numerics.arrays import at
from cedant.reinsurance.choice import Choice
from cedant.reinsurance.result import Outcome

_ROUGHEST = 1e-3  # accuracy of a trial: a rougher one is no quicker
_FINEST = 2e-6  # and a retention needs no finer one
_CLEAR = 3  # a distance of so many errors is known well enough to aim the next trial

Quantile = Callable[[Model, float], float]  # the claims exceeded with a given risk


def exact_quantile(model: Model, risk: float) -> float:
    return at(model.inverse_sf, risk)


class _Known(NamedTuple):
    amount: float
    error: float = 0.0


@dataclass(frozen=True)
class NetClaims:
    choice: Choice
    risk: float
    quantile: Quantile = exact_quantile
    _known: dict[Outcome, _Known] = field(default_factory=dict)

    def at_least(self, outcome: Outcome) -> float:
        amount, error = self._known.get(outcome) or self._refined(outcome, lambda _: math.inf)
        return amount - error

    def error(self, outcome: Outcome) -> float:
        return self._known[outcome].error

    def beside(self, outcome: Outcome, other: float) -> float:
        """Right to a small part of its distance from the other amount."""
        return self._refined(outcome, lambda amount: abs(amount - other)).amount

    def above(self, outcome: Outcome, other: float) -> float:
        """The same, but with all its digits unless it is clearly the higher of the two."""
        return self._refined(outcome, lambda amount: amount - other).amount

    def _refined(self, outcome: Outcome, distance: Callable[[float], float]) -> _Known:
        finest = max(_FINEST, self.choice.gross.precision.accuracy)
        accuracy = max(_ROUGHEST, finest)
        while found := self._trial(outcome, accuracy):
            if accuracy == finest or _CLEAR * found.error <= max(distance(found.amount), finest * abs(found.amount)):
                break
            needed = min(max(distance(found.amount), found.error / 4) / _CLEAR / found.amount, accuracy / 2)
            accuracy = finest if needed < 2 * finest or distance(found.amount) < -found.error else needed
        self._known[outcome] = found or _Known(
            outcome.shared((self.quantile, self.risk), lambda: self.quantile(outcome.net, self.risk))
        )
        return self._known[outcome]

    def _trial(self, outcome: Outcome, accuracy: float) -> _Known | None:
        if self.quantile is not exact_quantile or not self.choice.has_few_claims:
            return None
        found = outcome.net.precision.trial_quantile(self.risk, accuracy)
        return _Known(*found) if found else None
