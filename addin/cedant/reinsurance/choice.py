"""The treaties of one type on one model, among which a retention is chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from cedant.contracts.treaties import ExcessOfLoss, Quota, StopLoss, Surplus, Treaty
from cedant.errors import NoAnswer
from cedant.models.base import Model
from cedant.models.book import Composite, book_of
from cedant.models.collective import DEFAULT_ACCURACY, Collective
from cedant.models.profile import Profile
from cedant.reinsurance.result import Outcome, Pricing
from cedant.reinsurance.search import Bound, Search

TYPES: dict[str, Callable[..., Treaty]] = {
    "quota": lambda share, _: Quota(share),
    "xl": ExcessOfLoss,
    "surplus": Surplus,
    "stop_loss": StopLoss,
}
_RETENTION_ACCURACY = 1e-5  # what is promised of a retention
# With fewer claims a year, or fewer at fixed amounts, a quantile moves in jerks as the retention rises.
_FEW_CLAIMS, _FEW_AT_ATOMS = 10, 30
_SELDOM_CEDED = 0.002  # a retention that is passed this seldom in a year cedes next to nothing
_MOST_COMPARED = 50  # so many of a book's amounts show its range
_LEAST_RETENTION = 1e-9  # of a usual one: less cannot be told from none


@dataclass(frozen=True)
class Choice:
    """`size` is a layer's limit or a surplus treaty's lines."""

    gross: Model
    type: str
    pricing: Pricing
    size: float = math.inf
    _outcomes: dict[tuple[float, float], Outcome] = field(default_factory=dict, init=False, compare=False)

    def outcome(self, retention: float, size: float | None = None) -> Outcome:
        if (key := (retention, size or self.size)) not in self._outcomes:
            self._outcomes[key] = Outcome(self.gross, (TYPES[self.type](*key),), self.pricing)
        return self._outcomes[key]

    @property
    def uncovered(self) -> Outcome:
        return Outcome(self.gross, (), self.pricing)

    def most_ceded(self, lower: float, upper: float) -> Outcome:
        """At least as much cover as any retention between these gives. A higher line has the larger capacity."""
        if not self._has_capacity or lower == upper:
            return self.outcome(lower)
        line = max(lower, _LEAST_RETENTION * upper)
        return self.outcome(line, self.size * upper / line)

    def least_ceded(self, lower: float, upper: float) -> Outcome:
        return self.outcome(upper, self.size * max(lower / upper, _LEAST_RETENTION) if self._has_capacity else None)

    @property
    def _has_capacity(self) -> bool:
        return self.type == "surplus" and self.size < math.inf

    @property
    def no_reinsurance(self) -> float:
        return 1.0 if self.type == "quota" else math.inf

    @cached_property
    def amounts(self) -> list[Model]:
        """What a retention is compared with."""
        if self.type == "stop_loss":
            return [self.gross]
        claims = [source.claim for source in book_of(self.gross).claims]
        if not claims:
            raise NoAnswer(
                f"model holds only totals, so a treaty of the type {self.type} takes nothing from it. "
                "Use quota or stop_loss, or add the large claims with CED_COMPOUND."
            )
        if self.type == "xl":
            return claims
        self.outcome(1.0).net  # noqa: B018 (refuses a surplus on a model without sums insured)
        return [size for claim in claims for size in _sums_insured(claim)]

    @property
    def ceiling(self) -> float:
        """From this retention on, nothing is ceded."""
        return max(amount.support[1] for amount in self.amounts)

    @property
    def _claims_a_year(self) -> float:
        return sum(source.expected_count for source in book_of(self.gross).claims)

    def usual_range(self) -> tuple[float, float]:
        """Retentions from a small one to one that cedes next to nothing."""
        if self.type == "quota":
            return 0.05, 1.0
        count = 1.0 if self.type == "stop_loss" else max(self._claims_a_year, 1.0)
        amounts = self.amounts[:: len(self.amounts) // _MOST_COMPARED + 1]
        amounts.append(max(self.amounts, key=lambda amount: amount.support[1]))
        lowest = min(amount.hints.typical for amount in amounts)
        highest = max(amount.hints.rough_quantile(_SELDOM_CEDED / count) for amount in amounts)
        return min(lowest, highest / 10 if self.type != "stop_loss" else highest / 2) or lowest, highest or 2 * lowest

    @cached_property
    def has_few_claims(self) -> bool:
        """Whether the year has few claims, or few at a line's fixed amounts, such as a sample's or a policy limit."""
        sources = [source for source in book_of(self.gross).claims if not isinstance(source.claim, Composite)]
        at_atoms = (source.counts.mean * source.claim.atoms.masses.sum() for source in sources)
        return self._claims_a_year < _FEW_CLAIMS or any(0 < count < _FEW_AT_ATOMS for count in at_atoms)

    def search(self, bound: Bound, usual: float, highest: float) -> Search:
        """It is as careful as the model is accurate. A stop loss has corners, and its trials cost next to nothing."""
        accuracy = max(self.gross.precision.accuracy, DEFAULT_ACCURACY)
        is_ragged = self.type != "stop_loss" and accuracy == DEFAULT_ACCURACY and self.has_few_claims
        tolerance = (_RETENTION_ACCURACY if is_ragged else accuracy) / 5
        return Search(bound, _LEAST_RETENTION * usual, highest, is_ragged or self.type == "stop_loss", tolerance)

    @cached_property
    def for_trials(self) -> "Choice":
        """With a lumpy year computed to a retention's accuracy only: one more digit can take a hundred times longer."""
        return replace(self, gross=_loosened(self.gross)) if self.type != "stop_loss" and self.has_few_claims else self


def _loosened(model: Model) -> Model:
    if isinstance(model, Collective):
        is_default = model.method in ("auto", "fft") and model.accuracy == DEFAULT_ACCURACY and not model.step
        return replace(model, accuracy=_RETENTION_ACCURACY) if is_default else model
    if isinstance(model, Composite) and "models" in model.arguments():
        return replace(model, models=tuple(map(_loosened, model.arguments()["models"])))  # type: ignore[type-var]
    return model


def _sums_insured(claim: Model) -> list[Model]:
    if isinstance(claim, Profile):
        return [claim.sums_insured]
    parts = getattr(claim, "models", None) or [claim.severity]  # type: ignore[attr-defined]
    return [size for part in parts for size in _sums_insured(part)]
