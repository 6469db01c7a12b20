"""A year whose law depends on a random factor, as a mixture over ever more values of that factor.

The values are evenly spaced in the factor's normal score, where the trapezoid rule converges faster than any power.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from cedant.engines.dependence.close_up import CloseUp
from cedant.engines.dependence.lumps import Lumps
from cedant.engines.dependence.margin import amounts_at_scores
from cedant.errors import NoAnswer
from cedant.models.base import Model
from cedant.models.book import Book, ClaimChange, Composite, book_of, over_scenarios, with_claims
from cedant.models.delegating import Delegating
from cedant.models.layered import layered
from cedant.models.mixture import Mixture
from cedant.models.moments import whole_moment
from cedant.models.precision import SummaryError
from cedant.numerics.arrays import Array, at
from cedant.numerics.atoms import Atoms
from cedant.numerics.broken_line import BrokenLine
from cedant.numerics.roots import root

ACCURACY = 1e-5
_LOWEST_SCORE = -6.0
_HIGHEST_SCORES = 8.0, 10.0, 13.0, 17.0, 24.0  # a large factor weighs more in a moment than a small one
_LEFT_OUT = 1e-7  # of the factor's own moment, by the highest score
_LARGEST_STEP = 3.0  # a tail falls about so much faster than the amount rises
_FIRST_LEVEL = 1  # a step of 1/2 in the score, checked against a step of 1
_SAMPLED_LEVEL = 4  # steps of 1/16 in the score, which no simulation can see
_MOST_LISTED = 2000
_SAFETY = 2.0
_CLOSE_UP_ACCURACY = 1e-4  # for a looser one, a few values of the factor do


def _highest_score(factor: Model, order: int) -> float | None:
    """The score up to which the factor holds all of its moment of this order; None if its tail is too heavy."""
    for score in _HIGHEST_SCORES:
        tail = float(special.ndtr(-score))
        beyond = math.log(tail) + order * math.log(factor.hints.rough_quantile(tail) / factor.mean)
        if beyond - math.log1p(-order / factor.tail_index) < math.log(_LEFT_OUT):
            return score
    return None


def factor_values(factor: Model, level: int) -> Atoms:
    """Values of the factor over its mean, with their weights."""
    if factor.hints.is_listed and len(factor.atoms) <= _MOST_LISTED:
        return Atoms(factor.atoms.values / factor.mean, factor.atoms.masses)
    reached = [_highest_score(factor, order) for order in (1, 2, 3) if order < factor.tail_index]
    highest = max(filter(None, reached), default=_HIGHEST_SCORES[0])
    scores = np.arange(_LOWEST_SCORE, highest + 1e-9, 2.0**-level)
    weights = np.exp(-(scores**2) / 2)
    return Atoms.merged(amounts_at_scores(factor, scores) / factor.mean, weights / weights.sum())


class OverFactor(Delegating, Composite):
    """`law_at` gives the year at each value of the factor, and `key` says in full what that function is."""

    name = "over_factor"
    last_level = 7  # 1,800 laws, each with a grid of its own

    def __init__(self, factor: Model, law_at: Callable[[float], Model], key: str) -> None:
        self.factor, self.law_at, self.key = factor, law_at, key
        self._laws: dict[float, Model] = {}
        self._mixtures: dict[int, Mixture] = {}

    def arguments(self) -> dict[str, Model | str]:
        return {"factor": self.factor, "of": self.key}

    def _at(self, value: float) -> Model:
        if value not in self._laws:
            self._laws[value] = self.law_at(value)
        return self._laws[value]

    @cached_property
    def accuracy(self) -> float:
        return max(ACCURACY, self._at(1.0).precision.accuracy)

    def mixture(self, level: int) -> Mixture:
        if level not in self._mixtures:
            values = factor_values(self.factor, level)
            self._mixtures[level] = Mixture(tuple(map(self._at, values.values.tolist())), values.masses)
        return self._mixtures[level]

    @cached_property
    def book(self) -> Book:
        return replace(book_of(self._at(1.0)), is_independent=False)

    def with_claims(self, change: ClaimChange) -> Model:
        return OverFactor(self.factor, lambda value: with_claims(self.law_at(value), change), f"{self.key}, {change}")

    def over_scenarios(self, law_of: Callable[[Model], Model]) -> Model:
        def law_at(value: float) -> Model:
            return over_scenarios(self.law_at(value), law_of)

        return OverFactor(self.factor, law_at, f"{self.key}, {law_at(1.0)}, {law_at(2.0)}")

    # Figures

    def _settled(
        self,
        figure: Callable[[int, np.ndarray], Array],
        count: int,
        unit: Callable[[Array], Array],
        more_levels: int = 0,
    ) -> Array:
        """A row of figures and a row of their errors. Each is refined until doubling the values leaves it alone."""
        todo, found = np.arange(count), np.zeros((2, count))
        found[0] = figure(_FIRST_LEVEL - 1, todo)
        for level in range(_FIRST_LEVEL, self.last_level + more_levels + 1):
            value = figure(level, todo)
            found[:, todo] = value, np.where(value == found[0, todo], 0.0, np.abs(value - found[0, todo]))
            todo = todo[~(found[1, todo] <= self.accuracy / _SAFETY * unit(value))]
            if not len(todo):
                return found
        reached = float(np.max(_SAFETY * found[1, todo] / unit(found[0, todo])))
        if math.isnan(reached):
            raise NoAnswer(
                "These claims have too few amounts for a smooth factor with a treaty after it. "
                "Give the factor as a few values in CED_EMPIRICAL, or fit a law to the claims."
            )
        raise NoAnswer(
            f"Under the factor, this figure can be computed to about {reached:.1g}, not {self.accuracy:g}. "
            'Compound the claims with a looser option "accuracy", or give the factor as a few values in CED_EMPIRICAL.'
        )

    def _of_mixture(
        self, figure: Callable[[Model, np.ndarray], Array], count: int, floor: Array | float = 0.0
    ) -> Array:
        least = float(np.min(floor, initial=math.inf))
        return self._settled(lambda level, todo: figure(self.mixture(level), todo), count, lambda x: np.abs(x) + least)[
            0
        ]

    def _tail(self, level: int, x: Array) -> Array:
        return self.mixture(level).sf(x)

    def sf(self, x: Array) -> Array:
        def unit(tails: Array) -> Array:
            """A small probability keeps three digits."""
            return np.clip(100 * tails, 1e-3, 1)

        found = self._settled(lambda level, todo: self._tail(level, x[todo]), len(x), unit)[0]
        return np.where((x < self.support[0]) | (x == -np.inf), 1.0, found)  # the weights add up to 1 but for rounding

    def cdf(self, x: Array) -> Array:
        return 1 - self.sf(x)

    def _crossing(self, level: int, q: float) -> float:
        def above(x: float) -> float:
            return float(self._tail(level, np.array([x]))[0]) - q * (1 + 1e-10)

        lowest, highest = self.support
        if q <= 0 or (lowest > -math.inf and above(lowest) <= 0):
            return highest if q <= 0 else lowest
        lower = upper = self.hints.rough_quantile(q)
        stride = 0.1 * (abs(lower) or self.hints.typical)
        while above(upper) > 0:
            lower, upper, stride = upper, upper + stride, 2 * stride
        while above(lower) <= 0:
            lower, upper, stride = max(lower - stride, lowest), lower, 2 * stride
        found = root(above, lower, upper, self.accuracy / 1000)
        fixed = self._fixed_amounts[np.abs(self._fixed_amounts - found) <= self.accuracy / 100 * abs(found)]
        if len(fixed):
            return float(fixed[0])
        return math.nan if self._is_on_step(level, found, q) else found

    def _is_on_step(self, level: int, x: float, q: float) -> bool:
        """A point mass at one value of the factor is an artefact, and would hold a quantile from level to level."""
        if not self._has_moving_atoms:
            return False
        before, after = self._tail(level, x * (1 + self.accuracy / 100 * np.array([-1, 1])))
        return abs(before - after) > self._largest_step(q)

    def _largest_step(self, q: float) -> float:
        return _LARGEST_STEP * self.accuracy * min(q, 1 - q)

    def _close_up(self, estimate: float, q: float) -> CloseUp | None:
        """For lumpy years, unless a point mass of the law itself is near, which a root search finds exactly."""
        if not 0 < estimate < math.inf or self.accuracy >= _CLOSE_UP_ACCURACY or not self._has_moving_atoms:
            return None
        close_up = CloseUp(estimate, q, self.accuracy)
        is_near = (self._fixed_amounts >= close_up.points[0]) & (self._fixed_amounts <= close_up.points[-1])
        return None if is_near.any() else close_up

    @property
    def _has_moving_atoms(self) -> bool:
        return not self._is_listed and self._moving_atoms > self.accuracy

    def solve(self, q: Array) -> Array:
        """Quantiles, and their errors."""
        floor = 1e-3 * self.hints.typical * (self.support[0] < 0)

        close_ups: list[CloseUp | None] = [None] * len(q)

        def crossing(level: int, cell: int) -> float:
            one = float(q[cell])
            if (close_up := close_ups[cell]) and (read := close_up.crossing(self.mixture(level))):
                found, step = read
                return math.nan if step > self._largest_step(one) else found
            found = self._crossing(level, one)
            close_ups[cell] = self._close_up(found, one) if level >= _FIRST_LEVEL else None
            return found

        def crossings(level: int, todo: np.ndarray) -> Array:
            return np.array([crossing(level, cell) for cell in todo.tolist()])

        return self._settled(crossings, len(q), lambda x: np.abs(x) + floor)

    def inverse_sf(self, q: Array) -> Array:
        return self.solve(q)[0]

    def quantile(self, p: Array) -> Array:
        return self.inverse_sf(1 - p)

    tvar = Model.tvar

    def mass(self, x: Array) -> Array:
        return self.law.mass(x) if self._is_listed else self.atoms.at(x)

    def density(self, x: Array) -> Array:
        if len(x) and self._has_moving_atoms:
            raise NoAnswer(
                "The factor moves this law's point masses, so its density is not computed. Take differences of CED_CDF."
            )
        return self._of_mixture(lambda law, todo: law.density(x[todo]), len(x), 1e-3 / self.hints.typical)

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        found = np.full(len(limit), np.inf)
        some = limit[finite := (limit < np.inf) | (order < self.tail_index)]
        found[finite] = self._of_mixture(lambda law, todo: law.lev(some[todo], order), len(some))
        return found

    def excess(self, x: Array) -> Array:
        if self.mean == math.inf:
            return np.full(len(x), np.inf)
        self._require_reach(1)
        return self._of_mixture(lambda law, todo: law.excess(x[todo]), len(x), 1e-4 * abs(self.mean))

    def layer_moment(self, lower: Array, upper: Array, order: int, least: Array | float = 0.0) -> Array:
        leasts = np.broadcast_to(least, lower.shape)
        found = np.full(len(lower), np.inf)
        finite = np.flatnonzero((upper < np.inf) | (order < self.tail_index))

        def moments(law: Model, todo: np.ndarray) -> Array:
            return law.layer_moment(lower[finite[todo]], upper[finite[todo]], order, leasts[finite[todo]])

        found[finite] = self._of_mixture(moments, len(finite), leasts)
        return found

    def _require_reach(self, order: int) -> None:
        if not self._is_listed and self._grows_with_factor and not _highest_score(self.factor, order):
            raise NoAnswer("The factor's tail is too heavy for this figure. Use a lighter one, or limit it.")

    def _moment(self, order: int, figure: Callable[[Model], float], floor: float = 0.0) -> float:
        if order >= self.tail_index:
            return math.inf
        self._require_reach(order)

        def at_level(level: int, _: np.ndarray) -> Array:
            return np.array([figure(self.mixture(level))])

        # Moments need no grids, so more values can be afforded.
        return float(self._settled(at_level, 1, lambda x: np.abs(x) + floor, more_levels=2)[0, 0])

    @cached_property
    def mean(self) -> float:
        return self._moment(1, lambda law: law.mean)

    @cached_property
    def variance(self) -> float:
        return self._moment(2, lambda law: law.variance)

    @cached_property
    def third_central(self) -> float:
        return self._moment(3, lambda law: law.third_central, self.sd**3)

    # The shape of the law

    @property
    def _is_listed(self) -> bool:
        return self.factor.hints.is_listed and len(self.factor.atoms) <= _MOST_LISTED

    @cached_property
    def _moving_atoms(self) -> float:
        """The probability of the point masses that the factor smears out, such as years of claims at their limit."""
        usual = self._at(1.0)
        return (1.0 if usual.is_discrete else usual.atoms.total) - float(usual.mass(self._fixed_amounts).sum())

    @cached_property
    def _far_laws(self) -> list[Model]:
        """At two factors beyond all that count. If they differ, the factor's own tail comes through."""
        return [self.law_at(value) for value in (1e8, 2e8)]

    @cached_property
    def _grows_with_factor(self) -> bool:
        low, high = (law.hints.rough_quantile(0.01) for law in self._far_laws)
        return self.factor.support[1] == math.inf and high > 1.5 * low

    @cached_property
    def support(self) -> tuple[float, float]:
        ends = [
            self.law_at(max(end / self.factor.mean, 1e-300)).support for end in self.factor.support if end < math.inf
        ]
        ends += [self._far_laws[0].support] if self.factor.support[1] == math.inf else []
        lowest, highest = (
            min(end[0] for end in ends),
            math.inf if self._grows_with_factor else max(end[1] for end in ends),
        )
        return lowest if abs(lowest) > 1e-200 else 0.0, highest

    @property
    def tail_index(self) -> float:
        return min(self._at(1.0).tail_index, self.factor.tail_index if self._grows_with_factor else math.inf)

    @cached_property
    def cgf_limit(self) -> float:
        if self.support[1] < math.inf or self._is_listed:
            return self.mixture(0).cgf_limit if self._is_listed else math.inf
        if self._grows_with_factor:
            return 0.0
        return self.law_at(min(self.factor.support[1] / self.factor.mean, 1e8)).cgf_limit

    def cgf(self, t: Array) -> Array:
        found, finite = np.full(len(t), np.inf), t[t <= self.cgf_limit]
        found[t <= self.cgf_limit] = self._of_mixture(lambda law, todo: law.cgf(finite[todo]), len(finite))
        return found

    @cached_property
    def _fixed_amounts(self) -> Array:
        """The point masses that the factor does not move, such as 0 and a layer's limit. Their masses cost far more."""
        if self._is_listed:
            return self.law.atoms.values
        low, middle, high = (self._at(value).atoms.heaviest(64) for value in (1.0, math.sqrt(2), math.pi / 2))
        return middle.values[(low.at(middle.values) > 0) | (high.at(middle.values) > 0)]

    @cached_property
    def atoms(self) -> Atoms:
        if self._is_listed:
            return self.law.atoms
        fixed = self._fixed_amounts
        return Atoms.merged(fixed, self._of_mixture(lambda law, todo: law.atoms.at(fixed[todo]), len(fixed), 0.1))

    @property
    def is_discrete(self) -> bool:
        return self._is_listed and self.law.is_discrete

    @property
    def is_count(self) -> bool:
        return False

    @cached_property
    def span(self) -> float | None:
        return self.law.span if self._is_listed else None

    @cached_property
    def law(self) -> Model:
        return self._settled_mixture

    @property
    def _settled_mixture(self) -> Mixture:
        """For a model that holds this one: a mixture whose tail has stopped changing, at a spread of amounts."""
        amounts = np.array([self.hints.rough_quantile(q) for q in special.ndtr(np.linspace(1.7, -3.3, 7))])
        for level in range(_FIRST_LEVEL, self.last_level):
            if np.abs(self.mixture(level).sf(amounts) - self.mixture(level - 1).sf(amounts)).max() <= self.accuracy:
                return self.mixture(level)
        raise NoAnswer(
            "Under the factor, this law is too sharp to be part of another. Put the factor on the whole portfolio, "
            'or compound the claims with a looser option "accuracy".'
        )

    def sample(self, n: int, generator: np.random.Generator) -> Array:
        return self.mixture(_SAMPLED_LEVEL).sample(n, generator)

    class Hints(Delegating.Hints):
        model: "OverFactor"

        @property
        def is_listed(self) -> bool:
            return self.model.is_discrete and self.model.law.hints.is_listed

        @cached_property
        def typical(self) -> float:
            return self.model._at(1.0).hints.typical

        @property
        def draws_needed(self) -> float:
            return self.model._at(1.0).hints.draws_needed

        def rough_quantile(self, q: float) -> float:
            """The year and the factor share the distance from the middle, as two normal parts would."""
            usual, factor = self.model._at(1.0).hints, self.model.factor
            middle, own = usual.rough_quantile(0.5), usual.rough_quantile(q)
            moved = self.model.law_at(factor.hints.rough_quantile(q) / factor.mean).hints.rough_quantile(0.5)
            return max(middle + math.copysign(math.hypot(own - middle, moved - middle), 0.5 - q), self.model.support[0])

    class Precision(Model.Precision):
        model: "OverFactor"

        def of_quantile(self, p: Array) -> Array:
            x, error = self.model.solve(1 - p)
            return error + np.abs(x) * (self.model.accuracy / 10 + self.summary.relative)

        @property
        def summary(self) -> SummaryError:
            return self.model._at(1.0).precision.summary

        @property
        def inputs(self) -> list[Model]:
            return [self.model._at(1.0)]

        @cached_property
        def noise(self) -> float:
            return self.model.accuracy * 1e-3

        def details(self) -> dict[str, str | float]:
            return {"method": "quadrature over the factor", "grid": f"automatic, to {self.model.accuracy:g}"}


class TimesFactor(OverFactor):
    """The whole year times the factor. One grid then serves all its values, and moments are exact."""

    last_level = 10

    def __init__(self, factor: Model, year: Model, law_at: Callable[[float], Model]) -> None:
        super().__init__(factor, law_at, year.text)
        self.year = year

    def _close_up(self, estimate: float, q: float) -> None:
        """One year serves all the values, so a root search costs little."""

    def _at(self, value: float) -> Model:
        return layered(self.year, BrokenLine.share(value))

    @cached_property
    def book(self) -> Book:
        return replace(book_of(self.law_at(1.0)), is_independent=False)

    def with_claims(self, change: ClaimChange) -> Model:
        if not change.is_proportional:
            return super().with_claims(change)
        year = with_claims(self.year, change)
        if year.support == (0, 0):
            return year
        return TimesFactor(self.factor, year, lambda value: with_claims(self.law_at(value), change))

    def values(self, level: int) -> Atoms:
        values = factor_values(self.factor, level)
        return Atoms(np.maximum(values.values, 1e-200), values.masses)

    def _tail(self, level: int, x: Array) -> Array:
        if self.lumps:
            return self.lumps.sf(level, x)
        values, year = self.values(level), self.year
        atoms = year.atoms.where(year.atoms.values > 0).heaviest(256)
        found = np.zeros(len(x))
        for i, amount in enumerate(x.tolist()):
            found[i] = values.masses @ year.sf(amount / values.values)
            if len(atoms):  # each is a jump that the rule would blur, and its part is known exactly
                ratios = amount / atoms.values
                found[i] += atoms.masses @ (self.factor.sf(ratios * self.factor.mean) - values.above(ratios))
        return np.clip(found, 0, 1)

    def excess(self, x: Array) -> Array:
        if self.mean == math.inf:
            return np.full(len(x), np.inf)
        self._require_reach(1)
        found = np.maximum(self.mean - x, 0)
        inside = (x > self.support[0]) & (x < min(self.support[1], 1e100))

        def at_level(level: int, todo: np.ndarray) -> Array:
            if self.lumps:
                return self.lumps.excess(level, x[inside][todo])
            values = self.values(level)
            weights = values.masses * values.values
            return np.array([weights @ self.year.excess(one / values.values) for one in x[inside][todo].tolist()])

        found[inside] = self._settled(at_level, int(inside.sum()), lambda y: np.abs(y) + 1e-4 * abs(self.mean))[0]
        return found

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        return self.law.lev(limit, order) if self.lumps else super().lev(limit, order)

    @cached_property
    def lumps(self) -> Lumps | None:
        """Where the year has point masses, no rule over the factor's values settles, so the year's are summed over."""
        if len(self.factor.atoms) or self._moving_atoms <= self.accuracy:
            return None
        return Lumps.of(self.year, layered(self.factor, BrokenLine.share(1 / self.factor.mean)))

    def density(self, x: Array) -> Array:
        if not (lumps := self.lumps):
            return super().density(x)
        floor = 1e-2 / self.hints.typical
        return self._settled(lambda level, todo: lumps.density(level, x[todo]), len(x), lambda y: np.abs(y) + floor)[0]

    @cached_property
    def law(self) -> Model:
        return self.lumps.product if self.lumps else self._settled_mixture

    def sample(self, n: int, generator: np.random.Generator) -> Array:
        return self.year.sample(n, generator) * self.factor.sample(n, generator) / self.factor.mean

    def _raw(self, order: int) -> float:
        if order >= self.tail_index:
            return math.inf
        of_factor = at(lambda x: self.factor.lev(x, order), math.inf) / self.factor.mean**order
        return of_factor * (self.year.mean if order == 1 else whole_moment(self.year, 0.0, order))

    @cached_property
    def mean(self) -> float:
        return self.year.mean

    @cached_property
    def variance(self) -> float:
        if self.tail_index <= 2:
            return math.inf
        return self.year.variance + self.factor.variance / self.factor.mean**2 * whole_moment(self.year, 0.0, 2)

    @cached_property
    def third_central(self) -> float:
        return self._raw(3) - self.mean * (3 * self.variance + self.mean**2) if self.tail_index > 3 else math.inf
