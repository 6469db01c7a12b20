"""A severity moved onto a lattice (Komelj 2004, Algorithm 1, and three ways of rounding).

The lattice may be far too long to list, so each point's probability is worked out when it is asked for.
"""

import math
from functools import cached_property

import numpy as np

from cedant.errors import BadInput, NoAnswer, unknown_choice
from cedant.models.base import Model
from cedant.models.discrete import MOST_ATOMS, Discrete, Lattice, Listed
from cedant.models.families.family import Continuous
from cedant.models.layered import Layered
from cedant.models.moments import can_be_negative, require_accurate_moment
from cedant.models.precision import SummaryError
from cedant.models.text import term
from cedant.models.transform import log_of_one_plus
from cedant.numerics.arrays import Array, ComplexArray, at
from cedant.numerics.atoms import Atoms
from cedant.numerics.cache import CACHE
from cedant.numerics.contour import Contour
from cedant.numerics.quadrature import panel_integrals
from cedant.numerics.roots import first_true

# Where, in steps above a point, lies the amount from which a claim is rounded to the next point.
RULES = {"mean": 0.5, "round": 0.5, "down": 1.0, "up": 0.0}
_HEAD = 2**15  # points that are listed of a long lattice: beyond them, its steps do not show
_MOST_SHARED = 2**17  # points of a list that is cached: a longer one would crowd out all else
_MOST_POINTS = 2**23  # that fit in memory
_LIGHT_ENOUGH = 1.1  # with a lower tail index, the mean excess is so large that its differences lose digits
_FINEST_STEP = 1e-9  # of a typical claim: a finer step's masses are lost in rounding


@term("discretised")
class Discretised(Lattice):
    """What lies beyond `max` sits on it."""

    severity: Model
    step: float
    rule: str = "mean"
    max: float = math.inf

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise unknown_choice("rule", self.rule, RULES)
        if not (1e-100 < self.step < 1e100 and self.max >= 0):
            raise BadInput(f"step is {self.step:g} and max {self.max:g}, but both must be above 0.")
        if can_be_negative(self.severity):
            raise BadInput("severity can be negative, and a lattice starts at 0. Cut it off there with CED_COVER.")
        if (
            self.step < _FINEST_STEP * self.severity.support[1]
            and self.step < _FINEST_STEP * self.severity.hints.typical
        ):
            raise BadInput(f"step is {self.step:g}, under a billionth of a typical claim. Use a larger step.")

    @property
    def unit(self) -> float:
        return self.step

    @cached_property
    def support(self) -> tuple[float, float]:
        top = self.severity.support[1] / self.step
        if top < math.inf and self.rule == "mean":
            top = math.ceil(top - 1e-9)
        elif top < math.inf:  # an end that falls on a rounding edge is rounded up only if it is an atom
            rounds_up = self.rule != "up" and at(self.severity.mass, self.severity.support[1]) > 0
            top = math.ceil(top - RULES[self.rule] + (1e-9 if rounds_up else -1e-9))
        return 0.0, float(min(max(top, 0), np.floor(self.max / self.step + 1e-9))) * self.step

    def tails(self, n: Array, above: bool) -> Array:
        if self.rule == "mean":
            found = mean_tails(self.severity, n, self.step)
        else:
            edge = (n + RULES[self.rule]) * self.step
            found = self.severity.sf(edge) + (self.severity.mass(edge) if self.rule != "up" else 0.0)
        return found if above else 1 - found

    def listed_to(self, points: float) -> Atoms:
        """The atoms of the law capped after so many steps."""
        count = round(min(points, self.support[1] / self.step))
        if count > _MOST_POINTS:
            raise NoAnswer(f"This takes over {_MOST_POINTS:,} steps of {self.step:g}. Use a larger step.")
        blocks = np.array_split(np.arange(count, dtype=float), count // 2**15 + 1)
        tails = np.minimum.accumulate(np.concatenate([[1.0], *(self.tails(block, True) for block in blocks), [0.0]]))
        masses = -np.diff(tails)
        return Atoms(np.flatnonzero(masses) * self.step, masses[masses > 0])

    @cached_property
    def _is_short(self) -> bool:
        return self.support[1] <= MOST_ATOMS * self.step

    @cached_property
    def _head(self) -> Discrete:
        def listed() -> Discrete:
            return Listed(self.listed_to(MOST_ATOMS if self._is_short else _HEAD), self.text)

        if self._is_short and self.support[1] > _MOST_SHARED * self.step:
            return listed()
        return CACHE.get((self.text, "head"), listed, lambda head: 64 * len(head.atoms))

    @cached_property
    def atoms(self) -> Atoms:
        head = self._head.atoms
        return head if self._is_short else head.where(head.values < _HEAD * self.step)

    @cached_property
    def _positive(self) -> float:
        return at(self.sf, 0.0)

    @property
    def tail_index(self) -> float:
        return self.severity.tail_index if self.max == math.inf else math.inf

    def moment_about(self, centre: float, order: float, limit: float = math.inf) -> float:
        if limit == math.inf and order >= self.tail_index:
            return math.inf
        found, start, end = (
            self._head.moment_about(centre, order, limit),
            _HEAD * self.step,
            min(limit, self.hints.extent[1]),
        )
        if self._is_short or end <= start:
            return found

        require_accurate_moment(self.severity, min(limit, self.max), order)

        def beyond(y: Array) -> Array:  # this far out, the steps do not show
            return order * (y - centre) ** (order - 1) * self.severity.sf(y + (RULES[self.rule] - 0.5) * self.step)

        found += float(panel_integrals(beyond, self.severity.hints.edges(start, end, self.severity.atoms.values)).sum())
        return found + (self.hints.remote_moment(end, order) if limit == math.inf else 0.0)

    @cached_property
    def mean(self) -> float:
        return at(self.lev, math.inf)

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        if order != 1 or self.rule != "mean":
            return np.array([self.moment_about(0.0, order, one) for one in limit])
        x = np.minimum(limit, self.support[1])
        point = np.floor(x / self.step) * self.step  # at the points, this rule keeps the limited mean
        return np.minimum(self.severity.lev(point) + np.where(x < np.inf, x - point, 0) * self.sf(point), limit)

    def excess(self, x: Array) -> Array:
        return self._head.excess(x) if self._is_short else np.maximum(self.mean - self.lev(x), 0.0)

    @property
    def cgf_limit(self) -> float:
        return self.severity.cgf_limit if self.max == math.inf else math.inf

    def cgf(self, t: Array) -> Array:
        """Of a long lattice, the head decides it below 0 and the severity above."""
        found = self._head.cgf(t)
        if not self._is_short and at(self.sf, _HEAD * self.step) > 1e-30 and np.any(t > 0):
            if self.max < math.inf:
                raise NoAnswer("The lattice is too long for a cumulant function. Use the severity itself.")
            found[t > 0] = np.maximum(found, self.severity.cgf(t))[t > 0]
        return found

    def log_transform(self, contour: Contour) -> ComplexArray:
        if self._is_short:
            return self._head.log_transform(contour)
        start = math.floor(self.severity.hints.origin_on(contour) / self.step)
        atoms = self.listed_to(start + 1 + min(contour.period, self.hints.extent[1]) / self.step)
        return log_of_one_plus(-contour.s * contour.of_atoms(atoms, start * self.step)) - contour.s * start * self.step

    @property
    def is_count(self) -> bool:
        return self.step % 1 == 0 and self._is_short

    def log_pgf(self, log_z: ComplexArray) -> ComplexArray:
        return self._head.log_pgf(log_z)

    class Hints(Model.Hints):
        model: "Discretised"

        @cached_property
        def extent(self) -> tuple[float, float]:
            return 0.0, min(self.model.support[1], self.model.severity.hints.extent[1] + self.model.step)

        @cached_property
        def knots(self) -> Array:
            return np.unique(np.clip(np.r_[0.0, self.model.severity.hints.knots, self.extent[1]], *self.extent))

        @cached_property
        def typical(self) -> float:
            return max(self.model.severity.hints.typical, self.model.step)

        def rough_quantile(self, q: float) -> float:
            return min(
                max(self.model.severity.hints.rough_quantile(q), self.model.step * (self.model._positive > q)),
                self.model.support[1],
            )

    class Precision(Model.Precision):
        model: "Discretised"

        @property
        def summary(self) -> SummaryError:
            return self.model.severity.precision.summary

        def details(self) -> dict[str, str | float]:
            return {"method": f"lattice by the rule {self.model.rule}", "grid": f"steps of {self.model.step:g}"}


def mean_tails(claim: Model, steps: Array, step: float) -> Array:
    """The mean of the survival function over one step after so many. Far out the limited means would cancel."""
    if isinstance(claim, Layered) and _starts_as_formula(claim):
        loss_step = step / float(claim.shares[0])
        before_break = (steps + 1) * loss_step <= claim.breaks.min(initial=np.inf)
        found = np.empty(len(steps))
        for some, model, width in ((before_break, claim.loss, loss_step), (~before_break, claim, step)):
            if some.any():
                found[some] = _mean_tails(model, steps[some], width)
        return found
    return _mean_tails(claim, steps, step)


def _starts_as_formula(claim: Layered) -> bool:
    """Whether it is a share of a family up to its first break, so that the family's quicker formulas serve there."""
    return isinstance(claim.loss, Continuous) and claim.shares[0] > 0 and claim.loss.tail_index > _LIGHT_ENOUGH


def _mean_tails(claim: Model, steps: Array, step: float) -> Array:
    first: slice | np.ndarray
    if len(steps) and np.all(steps[1:] - steps[:-1] == 1):
        points, first = np.append(steps, steps[-1] + 1), slice(len(steps))
    else:
        points = np.sort(np.append(steps, steps + 1), kind="stable")
        points = points[np.diff(points, prepend=-1) > 0]  # neighbours share an end
        first = points.searchsorted(steps)
    amounts = points * step
    turn = int(amounts.searchsorted(2 * claim.mean, "right")) if claim.tail_index > 1 else len(points)
    far = -np.diff(claim.excess(amounts[turn:])) if turn < len(points) else np.empty(0)
    areas = np.concatenate([np.diff(claim.lev(amounts[: turn + 1])), far, [0.0]])
    tails = np.append(claim.sf(amounts), 0.0)
    return np.clip(areas[first] / step, tails[1:][first], tails[first])


def lattice_end(severity: Model, step: float, tolerance: float) -> float:
    """The first point beyond which lies less than this share of the mean."""
    if severity.mean == math.inf:
        raise NoAnswer('The severity\'s mean is infinite, so no tolerance ends the lattice. Give the option "max".')

    def reached(points: Array) -> np.ndarray:
        return severity.excess(np.floor(points[0]) * step)[None, :] <= tolerance * severity.mean * (1 - 1e-14)

    top = min(severity.hints.extent[1] / step + 1, 1e280 / step)
    return float(np.floor(first_true(reached, np.array([0.5]), np.array([max(top, 1.0)]), 16)[0])) * step
