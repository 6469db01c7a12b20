"""Integrals of a distorted survival function, each with its error.

The body is integrated as far as the survival function can be trusted. What lies beyond is held between two curves,
and half the gap between them counts as error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cedant.models.base import Model
from cedant.numerics.arrays import Array
from cedant.numerics.quadrature import graded_towards, panel_nodes
from cedant.premiums.far_tail import LOG_LARGEST, FarTail
from cedant.premiums.known_tail import KnownTail

Distortion = Callable[[Array], Array]  # of log S, giving log g(S)

_MOST_SPLITS = 4000  # of panels; more are chasing noise
_TAIL_STARTS = 1e-5  # the curves of the far tail hold only for probabilities below this
_LOG_RATIOS = np.r_[0.0, np.geomspace(1e-5, 1e11, 92)]  # of an amount in the far tail to the body's last


class Bounded(NamedTuple):
    value: float
    error: float


class Loss(NamedTuple):
    """The function of x that is 0 at `centre` and has the slope (1 + (x - centre) / reach)^power, where that exists."""

    centre: float = 0.0
    reach: float = math.inf
    power: float = 0.0

    def log_slope(self, x: Array) -> Array:
        return self.power * self._log_base(x)

    def value(self, x: Array) -> Array:
        if not self.power:
            return x - self.centre
        order = self.power + 1
        return self.reach * (np.expm1(order * self._log_base(x)) / order if order else self._log_base(x))

    def knots(self, lower: float, upper: float) -> Array:
        """They close in on the amount at which the slope is 0 or infinite."""
        if not self.power:
            return np.empty(0)
        singular = self.centre - self.reach
        return np.r_[singular, graded_towards(singular, (upper if self.reach > 0 else lower) - singular)]

    def _log_base(self, x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum((x - self.centre) / self.reach, -1))


def undistorted(log_tail: Array) -> Array:
    return log_tail


class Survival:
    def __init__(self, model: Model) -> None:
        self.known = KnownTail(model)
        self.far = FarTail(self.known)

    def integral(self, distortion: Distortion, loss: Loss, accuracy: float, size: float) -> Bounded:
        """E[loss(X)] under the distorted law. It aims at that accuracy, relative to itself or to `size`."""
        with np.errstate(all="ignore"):
            last, far = self._best_end(distortion, loss)
            start = float(loss.value(np.array([self.known.origin]))[0]) + far.value
            end = float(self.known.amounts[last])
            if self.known.grids:
                sums = [_staircase(distortion, loss, self.known.origin, end, *grid) for grid in self.known.grids]
                body = Bounded(sums[0].value, sums[0].error + np.abs(np.diff([one.value for one in sums])).sum())
            elif self.known.stairs is not None:
                body = _staircase(distortion, loss, self.known.origin, end, *self.known.stairs)
            else:
                body = self._body(
                    distortion, loss, end, lambda total: max(accuracy * max(abs(start + total), size), far.error) / 10
                )
        return Bounded(start + body.value, far.error + body.error)

    def _body(self, distortion: Distortion, loss: Loss, end: float, tolerance: Callable[[float], float]) -> Bounded:
        """Gauss's rule on panels that are halved for as long as that changes the sum."""

        def rule(lower: Array, upper: Array) -> Array:
            nodes, weights = panel_nodes(np.array([0.0, 1.0]))
            x, weights = lower[:, None] + np.outer(upper - lower, nodes), np.outer(upper - lower, weights)
            heights = np.reshape(_distorted(distortion, *self.known.read(x.ravel())), (2, *x.shape))
            return (heights * weights * np.exp(loss.log_slope(x))).sum(axis=2)

        def panels(lower: Array, upper: Array, whole: Array) -> Array:
            middle = (lower + upper) / 2
            (left, left_doubt), (right, right_doubt) = rule(lower, middle), rule(middle, upper)
            return np.array([lower, upper, left, right, np.abs(left + right - whole), left_doubt + right_doubt])

        edges = np.r_[self.known.amounts, self.known.law.atoms.heaviest(2**12 if self.known.noise else 2**17).values]
        edges = np.unique(np.clip(np.r_[edges, loss.knots(self.known.origin, end)], self.known.origin, end))
        table, splits = panels(edges[:-1], edges[1:], rule(edges[:-1], edges[1:])[0]), 0
        while True:
            lower, upper, left, right, gap, doubt = table
            total = float(left.sum() + right.sum())
            split = (gap > max(tolerance(total) / len(gap), gap.max() / 30)) & (gap > doubt)
            splits += int(split.sum())
            if gap.sum() <= tolerance(total) or not split.any() or splits > _MOST_SPLITS:
                return Bounded(total, float(gap.sum() + doubt.sum()))
            middle = (lower + upper)[split] / 2
            halves = panels(np.r_[lower[split], middle], np.r_[middle, upper[split]], np.r_[left[split], right[split]])
            table = np.hstack([table[:, ~split], halves])

    def _best_end(self, distortion: Distortion, loss: Loss) -> tuple[int, Bounded]:
        """Going further narrows the far tail's bounds, and lets in more of the body's rounding error."""
        doubts = _distorted(distortion, self.known.tails, self.known.errors)[1]
        doubts = np.r_[0.0, np.cumsum((doubts[:-1] + doubts[1:]) / 2 * np.diff(loss.value(self.known.amounts)))]
        ends = {len(self.known.amounts) - 1}
        for margin in 10.0 ** np.arange(1, 9):
            ends.update(
                np.flatnonzero((self.known.tails > margin * self.known.errors) & (self.known.tails < _TAIL_STARTS))[
                    -1:
                ].tolist()
            )
        options = [(end, self._beyond(distortion, loss, end)) for end in sorted(ends - {0})]
        return min(options, key=lambda option: option[1].error + doubts[option[0]])

    def _beyond(self, distortion: Distortion, loss: Loss, last: int) -> Bounded:
        """In the logarithm of the distance from the origin, since a power law may count far beyond the floats."""
        start = math.log(self.known.amounts[last] - self.known.origin)
        edges = np.unique(np.minimum(start + _LOG_RATIOS, max(math.log(self.known.top - self.known.origin), start)))
        log_y, weights = (rows.ravel() for rows in panel_nodes(edges))
        x = self.known.origin + np.exp(np.minimum(log_y, LOG_LARGEST - 100))
        log_slope = loss.log_slope(x) + loss.power * np.maximum(log_y - LOG_LARGEST + 100, 0) + log_y
        low, high = sorted(
            float(weights @ np.exp(distortion(np.minimum(curve, 0.0)) + log_slope))
            for curve in self.far.curves(last, log_y)
        )
        return Bounded((low + high) / 2, (high - low) / 2) if high < math.inf else Bounded(0.0, math.inf)


def _distorted(distortion: Distortion, tail: Array, error: Array) -> tuple[Array, Array]:
    """The distorted probability, and its error."""
    found, higher = (np.exp(distortion(np.log(np.clip(one, 0, 1)))) for one in (tail, np.maximum(tail, 0) + error))
    return found, higher - found


def _staircase(
    distortion: Distortion, loss: Loss, origin: float, end: float, falls: Array, tail: Array, error: Array
) -> Bounded:
    widths = np.diff(loss.value(np.minimum(np.r_[origin, falls], end)))
    return Bounded(*(float(heights @ widths) for heights in _distorted(distortion, tail, error)))
