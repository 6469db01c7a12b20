"""Where a law lies and where it bends: what a grid, a quadrature or a search needs to know before it starts."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from cedant.numerics.arrays import Array, at
from cedant.numerics.atoms import NO_ATOMS
from cedant.numerics.contour import Contour
from cedant.numerics.quadrature import graded_towards, panel_edges

if TYPE_CHECKING:
    from cedant.models.base import Model

LARGEST_AMOUNT = 1e300  # leaves room to add and scale amounts without overflow
SMALLEST_AMOUNT = 1e-250  # the same against underflow
_SUM_ROUNDING = 1e-13  # how far the masses of a long list may miss 1
_TAIL_ROUNDING = 1e-10  # the share by which they may miss a tail probability
_REMEMBERED = 32  # rough quantiles of one model
_NEVER = 1e-18  # a probability that is lost when it is added to 1
_FINEST_PANEL = 1e-11  # of the typical amount: what lies below adds nothing to an integral

# Normal scores, close enough that 16 Gauss nodes integrate a bell-shaped law between two of them.
_LOWER_KNOTS = special.ndtr(-np.array([9, 7, 5.7, 4.4, 3.2, 2, 1, 0]))
_UPPER_KNOTS = special.ndtr(-np.array([1, 2, 3.2, 4.4, 5.7, 7, 8.5, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32, 35]))


class Hints:
    def __init__(self, model: "Model") -> None:
        self.model = model
        self._rough_quantiles: dict[float, float] = {}

    @cached_property
    def is_listed(self) -> bool:
        """Whether `atoms` holds all the probability. A discrete law may have too many values for that."""
        atoms = self.model.atoms
        if not atoms.total > 1 - _SUM_ROUNDING:
            return False
        # A claim that is all but always 0 has an atom that hides the rest, unless the rest is looked at by itself.
        heaviest = atoms.heaviest(1).values
        return bool(self.model.sf(heaviest)[0] * (1 - _TAIL_ROUNDING) <= atoms.above(heaviest)[0])

    @cached_property
    def continuous_mass(self) -> float:
        """The probability outside the atoms, which keeps its digits beside an atom at 0."""
        model, zero = self.model, np.zeros(1)
        if self.is_listed or not len(model.atoms):
            return float(not self.is_listed)
        below = model.cdf(zero) - model.atoms.at_most(zero) if model.support[0] < 0 else 0.0
        return max(float((model.sf(zero) - model.atoms.above(zero) + below)[0]), 0.0)

    @cached_property
    def knots(self) -> Array:
        """Increasing finite amounts between which `sf`, less its atoms, is smooth enough for Gauss's rule."""
        model = self.model
        if self.is_listed:
            return model.atoms.values[[0, -1]]
        lower, upper = model.support
        found = [model.quantile(_LOWER_KNOTS), model.inverse_sf(_UPPER_KNOTS)]
        found.append(np.array([end for end in model.support if math.isfinite(end)]))
        if lower != 0 and math.isfinite(lower):
            found.append(graded_towards(lower, min(4 * abs(lower), upper - lower)))
        if math.isfinite(upper):
            found.append(graded_towards(upper, -min(abs(upper), upper - lower)))
        return np.unique(np.clip(np.concatenate(found), -LARGEST_AMOUNT, LARGEST_AMOUNT))

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Finite bounds outside which the probability is negligible."""
        lower, upper = self.model.support
        return (
            lower if math.isfinite(lower) else float(self.knots[0]),
            upper if math.isfinite(upper) else float(self.knots[-1]),
        )

    @cached_property
    def bulk_start(self) -> float:
        """Like the lower end of the extent, but also skips amounts that are possible and all but never occur."""
        knots = self.knots[self.knots <= self.typical]
        return float(knots[self.model.cdf(knots) < _NEVER].max(initial=self.extent[0]))

    @cached_property
    def typical(self) -> float:
        """A positive amount on the scale of the model's non-zero values."""
        positive = at(self.model.sf, 0.0)
        middle = at(self.model.inverse_sf, positive / 2) if positive > 1 / LARGEST_AMOUNT else -self.extent[0]
        if middle > SMALLEST_AMOUNT:
            return min(middle, LARGEST_AMOUNT)
        return SMALLEST_AMOUNT if positive else 1.0

    def rough_quantile(self, q: float) -> float:
        """An amount exceeded with a probability of about q. It only tells a search where to start."""
        if q not in self._rough_quantiles:  # every net of one claim asks the same few
            if len(self._rough_quantiles) >= _REMEMBERED:
                self._rough_quantiles.clear()
            self._rough_quantiles[q] = at(self.model.inverse_sf, q)
        return self._rough_quantiles[q]

    def remote_moment(self, x: float, order: float) -> float:
        """What a power-law tail adds to a moment beyond the last knot."""
        index = self.model.tail_index
        if index == math.inf or (tail := at(self.model.sf, x)) == 0:
            return 0.0
        return order / (index - order) * math.exp(min(math.log(tail) + order * math.log(x), math.log(LARGEST_AMOUNT)))

    @property
    def draws_needed(self) -> float:
        """Random numbers that one draw takes, on average."""
        return 1.0

    def edges(self, lower: float, upper: float, extra: Array = NO_ATOMS.values) -> Array:
        """Panel edges for integrating `sf` from lower to upper."""
        return panel_edges(np.concatenate([self.knots, extra]), lower, upper, _FINEST_PANEL * self.typical)

    def origin_on(self, contour: Contour) -> float:
        """Where the period that the contour covers begins: at 0, unless all the probability lies far from it."""
        near = contour.period / 8
        if self.extent[1] < -near:
            return self.extent[0]
        return self.bulk_start if self.typical > near and self.bulk_start > near else 0.0
