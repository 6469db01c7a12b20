"""The least capital or premium at which a falling probability of ruin reaches its target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cedant.engines.inversion.quantiles import out_of_reach
from cedant.errors import NoAnswer
from cedant.numerics.roots import root
from cedant.ruin.process import Ruin, Tolerance

AMOUNT_ALLOWANCE = 10  # an amount's relative error may be this many times the accuracy
_USELESS_ERROR = 0.05  # a refusal does not offer an accuracy as loose as this
_STEEPEST = 30  # a probability that falls faster than this power of the amount may have a jump instead
_ENDLESS = 1e60  # an amount of this many first strides is as good as infinite


@dataclass
class LeastAmount:
    what: str
    ruin: Callable[[float, Tolerance], Ruin]
    target: float
    accuracy: float
    _gaps: dict[float, float] = field(default_factory=dict)
    _sides: dict[float, float] = field(default_factory=dict)
    _is_hasty: bool = True  # whether a step of a staircase that is all but at the target ends the search
    _slope: float = 0.0  # roughly, of the log of the probability against the amount

    def above(self, lowest: float, stride: float) -> float:
        """The amount, with proof that the probability lies on either side of the target close by."""
        lower, upper = lowest, lowest + stride
        if self._gap(upper) < 0 and self._is_enough(lowest):
            return lowest
        while self._gap(upper) > 0:
            lower, upper = upper, lowest + (upper - lowest) * (2 if upper - lowest < 100 * stride else 30)
            if upper > _ENDLESS * stride:
                raise NoAnswer(
                    f"{self.what} is infinite: no amount makes ruin as rare as {self.target:g}. Ask for more risk."
                )
        found = upper
        if self._gap(upper):
            self._slope = (self._gap(lower) - self._gap(upper)) / (upper - lower)
            found = root(self._gap, lower, upper, self.accuracy / 100)
        move = AMOUNT_ALLOWANCE * self.accuracy * found
        if self._is_hasty and self._side(max(found - move, lowest)) == self._side(found + move) != 0:
            return replace(self, _gaps={}, _is_hasty=False).above(lowest, stride)  # that step was no small one
        if abs(self._gap(found)) > 10 * self.accuracy or not self._is_hasty:
            found = self._at_jump(found)
        for accuracy in self.accuracy * np.array([1, 10, 100, 1000]):
            move = AMOUNT_ALLOWANCE * accuracy * found
            if self._side(max(found - move, lowest)) > 0 > self._side(found + move):
                if accuracy == self.accuracy:
                    return found
                raise shortfall(self.what, self.accuracy, 0.98 * accuracy)
        raise shortfall(self.what, self.accuracy, math.inf)

    def _at_jump(self, near: float) -> float:
        """It is at a round amount if the inputs are round. Else the answer must not fall just short of it."""
        rounded = float(f"{near:.7g}")
        tried = [rounded] * (abs(rounded - near) <= self.accuracy / 20 * near) + [near]
        return next((one for one in tried if self._gap(one) <= 0), near * (1 + self.accuracy / 20))

    def _is_enough(self, amount: float) -> bool:
        return self._gap(amount) <= 0 and self.ruin(amount, lambda p: p * 0 + self.accuracy).error[0] <= self.accuracy

    def _gap(self, amount: float) -> float:
        """The log of the probability over the target, or 0 where the amount is as close as it needs to be."""
        if amount not in self._gaps:
            target = self.target
            # The steeper the probability falls, the less its error moves the amount.
            enough = self.accuracy * min(target * float(np.clip(self._slope * amount, 1, _STEEPEST)), 1 - target)
            value, error = self.ruin(amount, lambda p: np.maximum(np.abs(p - target) / 10, 2 * enough))
            is_close = abs(value[0] - target) <= (error[0] if error[0] > 5 * enough else min(error[0], enough / 4))
            gap = math.log(max(value[0], target / 1e3) / target)
            # Claims on whole units make a staircase, along whose last small step the search would creep.
            is_last_step = self._is_hasty and abs(value[0] - target) < 3 * enough and gap in self._gaps.values()
            self._gaps[amount] = 0.0 if is_close or is_last_step else gap
        return self._gaps[amount]

    def _side(self, amount: float) -> float:
        """1 if the probability is surely above the target, -1 if it is surely below, or else 0."""
        if amount not in self._sides:
            (value,), (error,) = self.ruin(amount, lambda p: np.abs(p - self.target) / 2)
            self._sides[amount] = float(np.sign(value - self.target)) if abs(value - self.target) > error else 0.0
        return self._sides[amount]


def shortfall(what: str, asked: float, reached: float) -> NoAnswer:
    if reached < _USELESS_ERROR:
        return out_of_reach(what, asked, reached)
    return NoAnswer(
        f"{what} cannot be computed to any useful accuracy: the capital or the horizon is too large against one claim, "
        "the probability too small, or the amounts share no round unit. Ask for a less extreme one, round the premium, "
        'or use "method=simulation".'
    )
