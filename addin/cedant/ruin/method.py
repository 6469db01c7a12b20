"""What every method shares: the probability to an accuracy, and the capital or the premium for a given probability."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cedant.errors import NoAnswer
from cedant.models.collective import DEFAULT_ACCURACY
from cedant.numerics.arrays import Array
from cedant.ruin.least_amount import LeastAmount, shortfall
from cedant.ruin.process import Process, Ruin, Tolerance


@dataclass(frozen=True)
class Method(ABC):
    process: Process
    accuracy: float = DEFAULT_ACCURACY

    @abstractmethod
    def estimate(self, premium: float, capital: Array, horizon: float, tolerance: Tolerance) -> Ruin:
        """The probabilities, where ruin is neither impossible nor certain."""

    def _ruin(self, premium: float, capital: Array, horizon: float, tolerance: Tolerance) -> Ruin:
        if self.process.is_safe(premium) or self.process.is_doomed(premium, horizon):
            return Ruin(np.full(len(capital), float(not self.process.is_safe(premium))), np.zeros(len(capital)))
        value, error = self.estimate(premium, capital, horizon, tolerance)
        return Ruin(np.nan_to_num(value), np.where(np.isfinite(value + error), error, 1.0))

    def probability(self, premium: float, capital: Array, horizon: float) -> Array:
        value, error = self._ruin(premium, capital, horizon, lambda p: self.accuracy * np.clip(100 * p, 0.1, 1))
        if error.max() > self.accuracy:
            what = f"The probability of ruin at a capital of {capital[error.argmax()]:.9g}"
            raise shortfall(what, self.accuracy, float(error.max()))
        # What cannot be told from 0 or 1 is shown as that, rather than as noise.
        return np.where(value <= error / 2, 0.0, np.where(value >= 1 - error / 2, 1.0, value))

    def capital(self, premium: float, probability: float, horizon: float) -> float:
        """The least capital with this probability of ruin, or a lower one."""
        if self.process.is_doomed(premium, horizon):
            raise NoAnswer(
                f"The capital is infinite: the premium of {premium:.9g} does not exceed the expected claims of "
                f"{self.process.mean:.9g}, so ruin is certain. Use a higher premium, or give a horizon."
            )

        def ruin(capital: float, tolerance: Tolerance) -> Ruin:
            return self._ruin(premium, np.array([capital]), horizon, tolerance)

        return LeastAmount("The capital", ruin, probability, self.accuracy).above(0.0, self._first_capital(probability))

    def _first_capital(self, probability: float) -> float:
        hints = self.process.claim.hints
        return max(hints.rough_quantile(probability) - hints.rough_quantile(0.5), hints.typical / 1000)

    def premium(self, capital: float, probability: float, horizon: float) -> float:
        """The least premium with this probability of ruin, or a lower one."""

        def ruin(premium: float, tolerance: Tolerance) -> Ruin:
            return self._ruin(premium, np.array([capital]), horizon, tolerance)

        return self._least_premium(ruin, probability, horizon)

    def _least_premium(self, ruin: Callable[[float, Tolerance], Ruin], probability: float, horizon: float) -> float:
        process = self.process
        lowest = max(process.mean, 0.0) if horizon == math.inf else 0.0
        if lowest == math.inf:
            raise NoAnswer("The premium is infinite, as the expected claims are. Limit the claims, or give a horizon.")
        usual = (
            process.mean if 0 < process.mean < math.inf else process.claim.hints.typical / process.waiting.hints.typical
        )
        return LeastAmount("The premium", ruin, probability, self.accuracy).above(
            lowest, usual / (4 if lowest else 0.8)
        )
