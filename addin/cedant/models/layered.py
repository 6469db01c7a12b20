"""What is paid of a loss when each layer of it is paid in its own share: a continuous, rising, broken line."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import special

from cedant.errors import BadInput
from cedant.models.base import Model
from cedant.models.discrete import Discrete, Lattice, Listed
from cedant.models.families.bounded import Constant
from cedant.models.families.family import Continuous
from cedant.models.hints import LARGEST_AMOUNT, SMALLEST_AMOUNT
from cedant.models.moments import SMALL_EXCESS, require_accurate_moment, tail_integral, whole_moment
from cedant.models.precision import SummaryError
from cedant.models.text import term
from cedant.models.transform import integrated_less_one, transform_on
from cedant.numerics.arrays import Array, ComplexArray, Estimate, at
from cedant.numerics.atoms import FUZZ, Atoms
from cedant.numerics.broken_line import BrokenLine
from cedant.numerics.contour import Contour

_SELDOM = 1e-4  # a computed law's probabilities below this have too few digits by themselves
_FAINT = 1e-3  # of the chance of a payment: probabilities below this have its absolute error
_PAST_THE_BREAKS = 1e3  # times the last break: further out, the shift that the layers make no longer shows
_WIDE = 10  # the squared mean may be so many variances before their difference loses a digit
_CANCELLED = 1e3  # a variance that is so many times smaller than its terms is found by quadrature


@term("layered")
class Layered(Model):
    """Pays shares[0] of the loss up to breaks[0], shares[1] of what lies between that and breaks[1], and so on."""

    loss: Model
    breaks: Array
    shares: Array

    def __post_init__(self) -> None:
        breaks, shares = self.breaks.tolist(), self.shares.tolist()
        is_rising = all(low < high for low, high in pairwise(breaks))
        if not (is_rising and len(shares) == len(breaks) + 1 and all(0 <= one < math.inf for one in breaks + shares)):
            raise BadInput(
                "layered needs rising breaks from 0 up, and a share of 0 or more before, between and after them."
            )

    @cached_property
    def line(self) -> BrokenLine:
        return BrokenLine(self.breaks, self.shares)

    @cached_property
    def support(self) -> tuple[float, float]:
        lower, upper = self.line(np.array(self.loss.support, float)).tolist()
        return lower, upper

    def sf(self, x: Array) -> Array:
        return self._loss_sf(self.line.inverse(x)[0])

    def _loss_sf(self, x: Array) -> Array:
        """A computed loss has an absolute error, which a layer that seldom pays must have in proportion."""
        if not self._rare_chance:
            return self.loss.sf(x)
        accuracy = self.loss.precision.accuracy
        return self.loss.precision.survival(x, accuracy, _FAINT * accuracy * self._rare_chance).value

    @cached_property
    def _rare_chance(self) -> float:
        """The chance of a payment, if it is rare and the loss is computed; otherwise 0."""
        if self.shares[0] or not self.loss.precision.noise or self.loss.sf(self.breaks[:1]).sum() >= _SELDOM:
            return 0.0
        return float(self.loss.precision.survival(self.breaks[:1], self.loss.precision.accuracy).value.sum())

    def cdf(self, x: Array) -> Array:
        return self.loss.cdf(self.line.inverse(x)[0])

    def mass(self, x: Array) -> Array:
        found = np.array(self.atoms.at(x))
        if self.loss.is_discrete and not self.loss.hints.is_listed:
            loss, share = self.line.inverse(x)
            unlisted = (found == 0) & (share > 0)
            found[unlisted] = self.loss.mass(loss[unlisted])
        return found

    def density(self, x: Array) -> Array:
        loss, share = self.line.inverse(x)
        return self.loss.density(loss) / np.where(share > 0, share, np.inf)

    @cached_property
    def atoms(self) -> Atoms:
        flat = np.flatnonzero(self.shares == 0)
        ends = np.concatenate([[-np.inf], self.breaks, [np.inf]])
        masses = -np.diff(self._loss_sf(ends))
        if not self.shares[0]:
            masses[0] = self.loss.cdf(ends[1:2])[0]
        values, own = self._paid_atoms() if len(self.loss.atoms) else np.empty((2, 0))
        return Atoms.merged(np.concatenate([self.line.heights[flat], values]), np.concatenate([masses[flat], own]))

    def _paid_atoms(self) -> tuple[Array, Array]:
        """The payments and masses of the loss's own atoms, where the line is not flat."""
        own = self.loss.atoms
        own = own.where(self.shares[self.breaks.searchsorted(own.values * (1 - FUZZ))] > 0)
        values = self.line(own.values)
        # Taking off a deductible lays bare the loss's rounding error, which would hide a lattice.
        cancelled = (values < own.values * self.shares.max() / 4) & (values > 1e-200)
        scale = 10.0 ** (14 - np.ceil(np.log10(own.values[cancelled] * self.shares.max())))
        values[cancelled] = np.rint(values[cancelled] * scale) / scale
        return values, own.masses

    @property
    def is_discrete(self) -> bool:
        return self.loss.is_discrete or super().is_discrete

    def quantile(self, p: Array) -> Array:
        return self.line(self.loss.quantile(p))

    def inverse_sf(self, q: Array) -> Array:
        return self.line(self.loss.inverse_sf(q))

    @property
    def is_count(self) -> bool:
        return self.hints.is_listed and self.support[0] >= 0 and not np.any(self.atoms.values % 1)

    def log_pgf(self, log_z: ComplexArray) -> ComplexArray:
        return Listed(self.atoms, self.text).log_pgf(log_z)

    def sample(self, n: int, generator: np.random.Generator) -> Array:
        return self.line(self.loss.sample(n, generator))

    @property
    def tail_index(self) -> float:
        return self.loss.tail_index if self.shares[-1] else math.inf

    @property
    def cgf_limit(self) -> float:
        return self.loss.cgf_limit / float(self.shares[-1]) if self.shares[-1] else math.inf

    def cgf(self, t: Array) -> Array:
        return super().cgf(t) if len(self.breaks) else self.loss.cgf(t * self.shares[0])

    def log_transform(self, contour: Contour) -> ComplexArray:
        """A share of a computed loss has that loss's transform, on a longer period."""
        if contour.span or not self._is_share_of_computed:
            return super().log_transform(contour)
        return transform_on(self.loss, Contour(contour.period / self.shares[0], contour.size, None, contour.damping))

    def transform_less_one(self, contour: Contour) -> ComplexArray:
        if self._is_share_of_computed or self.hints.origin_on(contour):
            return special.expm1(transform_on(self, contour))
        return integrated_less_one(self, contour, 0.0)

    @cached_property
    def _is_share_of_computed(self) -> bool:
        return not len(self.breaks) and bool(self.shares[0] and self.loss.precision.noise)

    def moment_about(self, centre: float, order: float, limit: float = math.inf) -> float:
        if order == 2 and limit >= self.support[1] and self.loss.precision.noise:
            return self._square_about(centre)
        if not self.shares[-1] and limit >= self.support[1]:
            require_accurate_moment(self.loss, float(self.line.starts[-1]), order)
            if order in (2, 3) and self._is_listed_to_the_top:
                return Listed(self.atoms, self.text).moment_about(centre, order)
            if order == 2 and centre == self.mean and self.support[0] >= 0:  # half the work, unless the law is narrow
                variance = tail_integral(self, self.sf, 0.0, self.support[1], 0.0, 2) - centre * centre
                if centre * centre < _WIDE * variance:
                    return variance
        if limit < math.inf or order >= self.tail_index or order % 1 or self.support[1] < math.inf:
            return super().moment_about(centre, order, limit)
        share = float(self.shares[-1])
        if not len(self.breaks) and order in (2, 3):
            return share**order * whole_moment(self.loss, centre / share, order)
        return self.moment_beyond(centre, centre, int(order)) + super().moment_about(centre, order, centre)

    @property
    def _is_listed_to_the_top(self) -> bool:
        """Whether the loss lists all its values up to the last break."""
        if not isinstance(self.loss, Discrete | Lattice):
            return False
        return bool(self.loss.atoms.values.max(initial=-np.inf) >= self.line.starts[-1])

    def moment_beyond(self, start: float, centre: float, order: int) -> float:
        if self.support[1] < math.inf:
            return super().moment_beyond(start, centre, order)
        share, height = float(self.shares[-1]), float(self.line.heights[-1])
        turn = max(start, height)
        losses = (self.line.starts[-1] + (np.array([turn, centre]) - height) / share).tolist()
        last = share**order * self.loss.moment_beyond(losses[0], losses[1], order)
        return last + tail_integral(self, self.sf, start, turn, centre, order)

    def _square_about(self, centre: float) -> float:
        """E(Y - centre)², from the layers of a computed loss above and below the centre."""
        if self.tail_index <= 2:
            return math.inf
        if not len(self.breaks):
            return float(self.shares[0]) ** 2 * whole_moment(self.loss, centre / self.shares[0], 2)
        lowest, middle = np.minimum(self.line(self._floor), centre), np.array([centre])
        below = 0.0
        if gap := centre - float(lowest[0]):
            first, second = (float(self.layer_moment(lowest, middle, k, gap**k)[0]) for k in (1, 2))
            below = gap**2 - 2 * gap * first + second
            if gap**2 > _CANCELLED * below:
                below = -tail_integral(self, self.cdf, centre - gap, centre, centre, 2)
        # What lies above need not have more digits than the whole.
        return below + float(self.layer_moment(middle, np.array([math.inf]), 2, below)[0])

    @cached_property
    def _floor(self) -> Array:
        """A loss below which the payment no longer changes."""
        if len(self.breaks) and not self.shares[0]:
            return self.breaks[:1]
        return np.array([self.loss.hints.bulk_start if self.loss.precision.noise else self.loss.hints.extent[0]])

    def layer_moment(self, lower: Array, upper: Array, order: int, least: Array | float = 0.0) -> Array:
        """Each paying layer of the loss adds its part."""
        first, last = np.maximum(self.line.inverse(lower)[0], self._floor), self.line.inverse(upper)[0]
        found = np.maximum(np.minimum(self.line(self._floor), upper) - lower, 0) ** order
        ends = [-math.inf, *self.breaks.tolist(), math.inf]
        for start, end, share in zip(ends, ends[1:], self.shares.tolist(), strict=False):
            bottom, top = np.maximum(first, start), np.minimum(last, end)
            if share and (some := bottom < top).any():
                layer, enough = (bottom[some], top[some]), np.maximum(found, least)[some]
                found[some] += share**order * self.loss.layer_moment(*layer, order, enough / share**order)
                if order == 2 and (before := 2 * share * (self.line(layer[0]) - lower[some])).max() > 0:
                    enough = np.maximum(found, least)[some] / np.maximum(before, 1e-300)
                    found[some] += before * self.loss.layer_moment(*layer, 1, enough)
        return found

    @cached_property
    def mean(self) -> float:
        if len(self.breaks) == 1 and isinstance(self.loss, Continuous) and self.loss.support[0] >= 0:
            below, above = self.shares.tolist()  # the two sides of a plain priority have the family's formulas
            if not above:
                return below * float(self.loss.lev(self.breaks)[0])
            if not below:
                return above * float(self.loss.excess(self.breaks)[0])
        return float(self.lev(np.array([np.inf]))[0])

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        if order != 1:
            return super().lev(limit, order)
        lowest = self.line(self._floor)
        return np.minimum(lowest + self.layer_moment(np.repeat(lowest, len(limit)), limit, 1, abs(lowest[0])), limit)

    def excess(self, x: Array) -> Array:
        least = SMALL_EXCESS * abs(self.mean) if self.loss.precision.noise and self.tail_index > 1 else 0.0
        return self.layer_moment(x, np.full(len(x), np.inf), 1, least)

    class Hints(Model.Hints):
        model: "Layered"

        @cached_property
        def typical(self) -> float:
            paid = at(self.model.sf, 0.0)
            rough = self.rough_quantile(paid / 2) if paid > 1 / LARGEST_AMOUNT else 0.0
            return rough if SMALLEST_AMOUNT < rough < LARGEST_AMOUNT else super().typical

        def rough_quantile(self, q: float) -> float:
            return at(self.model.line, self.model.loss.hints.rough_quantile(q))

        @property
        def draws_needed(self) -> float:
            return self.model.loss.hints.draws_needed

        @cached_property
        def knots(self) -> Array:
            """The loss's own, and the panels that it has between the breaks."""
            payment, loss, breaks = self.model, self.model.loss.hints, self.model.breaks
            last = float(payment.line.starts[-1])
            top = min(loss.extent[1], _PAST_THE_BREAKS * last if payment.shares[-1] else last)
            losses = [loss.knots, breaks]
            if len(breaks) > 1 and top > breaks[0] > 0:
                losses.append(loss.edges(float(breaks[0]), top))
            return np.unique(np.clip(payment.line(np.concatenate(losses)), *payment.support))

    class Precision(Model.Precision):
        model: "Layered"

        def of_quantile(self, p: Array) -> Array:
            return self.model.loss.precision.of_quantile(p) * self.model.shares.max()

        @property
        def summary(self) -> SummaryError:
            relative, variance = self.model.loss.precision.summary
            return SummaryError(relative, variance * float(self.model.shares.max()) ** 2)

        def survival(self, x: Array, relative: float = 0.0, absolute: float = 0.0) -> Estimate:
            return self.model.loss.precision.survival(self.model.line.inverse(x)[0], relative, absolute)

        @property
        def is_numerical(self) -> bool:
            return self.model.loss.precision.is_numerical

        def details(self) -> dict[str, str | float]:
            return self.model.loss.precision.details()


def layered(loss: Model, line: BrokenLine) -> Model:
    """The plainest model of this payment."""
    if isinstance(loss, Layered):
        return layered(loss.loss, loss.line.then(line))
    line = line.within(loss.support)
    if not line.slopes.any():
        return Constant(0.0)
    return loss if np.all(line.slopes == 1) else Layered(loss, line.breaks, line.slopes)
