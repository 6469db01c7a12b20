"""What every way of computing the collective model shares: its parts, its text and its exact moments."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from cedant.errors import BadInput, NoAnswer, shortened
from cedant.models.base import Model
from cedant.models.book import Book, ClaimChange, Composite, Source
from cedant.models.precision import SummaryError
from cedant.models.text import construct, term
from cedant.numerics.arrays import Array
from cedant.numerics.clock import check_time

DEFAULT_ACCURACY = 1e-6
MOST_CLAIMS = 1e9
MOST_DRAWS = 2e8


def times(a: float, b: float) -> float:
    """A product in which nothing times infinity is nothing."""
    return a * b if a and b else 0.0


def check_accuracy(accuracy: float) -> None:
    if not 1e-10 <= accuracy <= 0.1:
        raise BadInput(f"accuracy is {accuracy:g}, but must lie between 1e-10 and 0.1. The default is 1e-6.")


@term()
class Collective(Composite):
    """The sum of a random number of independent claims (Komelj 2004, equations 2.2a to 2.2c)."""

    name = "compound"

    frequency: Model
    severity: Model
    method: str = "auto"
    accuracy: float = DEFAULT_ACCURACY
    step: float | None = None
    interpolate: bool = False
    years: float | None = None
    seed: float | None = None

    def __post_init__(self) -> None:
        if not self.frequency.is_count:
            raise BadInput(
                f"frequency is {shortened(self.frequency.text)}, which is not a model of counts. "
                "Give the counts first, such as poisson(10), and the severity second."
            )
        if not self.frequency.mean <= MOST_CLAIMS:
            raise BadInput(f"frequency has a mean of {self.frequency.mean:g}; the limit is {MOST_CLAIMS:g} claims.")
        check_accuracy(self.accuracy)

    @property
    def book(self) -> Book:
        return Book((Source(self.frequency, self.severity, self, method="step" if self.step else self.method),))

    def with_claims(self, change: ClaimChange) -> Model:
        return self.with_severity(change.of_claim(self.severity), change.scale)

    def with_severity(self, severity: Model, scale: float = 1.0) -> Model:
        """The same counts and options. A forced step is scaled with the claims."""
        step = {"step": self.step * scale} if self.step and scale else {}
        found = construct("compound", [], {**self.arguments(), "severity": severity, **step})
        assert isinstance(found, Model)
        return found

    @property
    def tail_index(self) -> float:
        return min(self.severity.tail_index, self.frequency.tail_index) if self.frequency.mean else math.inf

    @cached_property
    def mean(self) -> float:
        return times(self.frequency.mean, self.severity.mean)

    @cached_property
    def variance(self) -> float:
        count, claim = self.frequency, self.severity
        return times(count.mean, claim.variance) + times(count.variance, claim.mean * claim.mean)

    @cached_property
    def third_central(self) -> float:
        count, claim = self.frequency, self.severity
        if self.tail_index <= 3:
            return math.inf
        return (
            times(count.mean, claim.third_central)
            + times(count.variance, 3 * claim.mean * claim.variance)
            + times(count.third_central, claim.mean * claim.mean * claim.mean)
        )

    def simulate(self, years: int, generator: np.random.Generator) -> Array:
        """Claim by claim, on as many levels as the severity has (Komelj 2004, Algorithms 2 and 3)."""
        check_draws(years * self.hints.draws_needed)
        return totals_by_count(
            self.frequency.sample(years, generator), lambda n: self.severity.sample(n, generator)[None]
        )[0]

    class Hints(Model.Hints):
        model: "Collective"

        @property
        def draws_needed(self) -> float:
            return 1 + self.model.frequency.mean * self.model.severity.hints.draws_needed

    class Precision(Model.Precision):
        model: "Collective"

        @property
        def summary(self) -> SummaryError:
            relative, variance = self.model.severity.precision.summary
            return SummaryError(relative, variance * self.model.frequency.mean)


def totals_by_count(counts: Array, draw: Callable[[int], Array]) -> Array:
    """The sums of so many draws each, made in batches. `draw` gives a row for each amount that a claim has."""
    ends = np.r_[0.0, np.cumsum(counts)]
    check_draws(float(ends[-1]))
    totals = np.zeros((1, len(counts)))
    for start in range(0, max(int(ends[-1]), 1), 2**20):
        check_time()
        stop = min(start + 2**20, int(ends[-1]))
        edges, drawn = (np.clip(ends, start, stop) - start).astype(int), draw(stop - start)
        totals, owners = totals + np.zeros((len(drawn), 1)), np.flatnonzero(np.diff(edges))
        if len(owners):
            totals[:, owners] += np.add.reduceat(drawn, edges[owners], axis=1)
    return totals


def check_draws(count: float) -> None:
    if count > MOST_DRAWS:
        raise NoAnswer(f"This would simulate {count:.3g} claims; the limit is {MOST_DRAWS:g}. Ask for fewer years.")
