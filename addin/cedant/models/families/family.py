"""What all parametric families share: checked parameters, and formulas that need only hold inside the support."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache, cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, dataclass_transform

import numpy as np

from cedant.errors import BadInput
from cedant.models.base import Model
from cedant.models.text import term
from cedant.numerics.arrays import Array
from cedant.numerics.roots import root


class Range(NamedTuple):
    holds: Callable[[float], bool]
    words: str


POSITIVE = Range(lambda value: 1e-100 <= value <= 1e100, "above 0 (from 1e-100 to 1e100)")
SHAPES = 1e-6, 1e9  # between which the special functions keep six digits
SHAPE = Range(lambda value: SHAPES[0] <= value <= SHAPES[1], "above 0 (from 1e-6 to 1e9)")
REAL = Range(lambda value: abs(value) <= 1e100, "a number (up to 1e100 in size)")
LARGEST_LOG = 709  # whose exponential is finite
_DRAWS = 2**14  # at a time, so that they stay in the processor's cache
_NARROW = 1e-2  # below this squared coefficient of variation, central moments cancel in the raw ones
_SPREADS = ("sd", "cv", "variance")


class Family(Model):
    """A law with named parameters, positive unless `ranges` says otherwise."""

    ranges: ClassVar[Mapping[str, Range]] = {}

    def __post_init__(self) -> None:
        for name, value in self.arguments().items():
            allowed = self.range_of(name)
            if not allowed.holds(value):
                sign = ", which is negative" if value < 0 else ""
                raise BadInput(f"The {name} of {self.name} is {value:g}{sign}. It must be {allowed.words}.")

    @classmethod
    def range_of(cls, name: str) -> Range:
        return cls.ranges.get(name, SHAPE if name in ("shape", "inverse_shape", "power", "a", "b") else POSITIVE)

    @classmethod
    def parameter_names(cls) -> list[str]:
        return list(_names_of(cls))

    def arguments(self) -> Mapping[str, Any]:
        return {name: getattr(self, name) for name in _names_of(type(self))}

    @classmethod
    def with_moments(cls, mean: float, variance: float, end: float | None) -> tuple[float, float]:
        """The first two parameters that give these moments. `end` is an optional third one, if that is given."""
        raise BadInput(
            f"{cls.name} cannot be given by its mean and spread, as only a family of two parameters can. "
            f"Write {cls.name}({', '.join(cls.parameter_names())})."
        )

    @classmethod
    def restated(cls, named: Mapping[str, Any]) -> Mapping[str, Any]:
        """Parameters by name, where a mean with an sd, a cv or a variance may stand for the first two."""
        names = cls.parameter_names()
        spreads = [key for key in _SPREADS if key in named]
        if set(spreads) <= set(names):
            return named
        others = {key: value for key, value in named.items() if key not in ("mean", spreads[0])}
        is_plain = "mean" in named and all(
            isinstance(value, float) and abs(value) < math.inf for value in named.values()
        )
        if not is_plain or not set(others) <= set(names[2:]):
            raise BadInput(
                f"{cls.name} is given {', '.join(named)}. Give either its own parameters ({', '.join(names)}), or "
                f"numbers for mean and one of sd, cv and variance, as in {cls.name}(mean=10, cv=0.5)."
            )
        mean, spread = named["mean"], named[spreads[0]]
        variance = {"sd": spread * spread, "cv": (spread * mean) * (spread * mean), "variance": spread}[spreads[0]]
        asked = f"No {cls.name} has the mean {mean:g} and the {spreads[0]} {spread:g}"
        if not (spread > 0 and POSITIVE.holds(math.sqrt(variance))):
            raise BadInput(f"{asked}: a spread is above 0. For a single value, use constant({mean:g}).")
        try:
            found = cls.with_moments(mean, variance, next(iter(others.values()), None))
        except OutOfReach as reason:
            raise BadInput(f"{asked}: {reason}") from None
        return {**dict(zip(names, map(float, found), strict=False)), **others}

    @classmethod
    def unchecked(cls, parameters: Mapping[str, Any]) -> Self:
        """For likelihoods: the parameters may be arrays, which `log_density` and `log_sf` broadcast."""
        model = object.__new__(cls)
        model.__dict__.update(parameters)
        return model


@cache
def _names_of(kind: type) -> tuple[str, ...]:
    return tuple(one.name for one in fields(kind))


class OutOfReach(Exception):
    """No law of a family has the moments asked for. The message says why, and what to use."""


def squared_cv(mean: float, variance: float, lowest: float = 0.0) -> float:
    """For a family of amounts above `lowest`."""
    if mean <= lowest:
        raise OutOfReach(f"its mean is above {lowest:g}. Raise the mean, or use normal.")
    return variance / mean / mean


def shape_with(measure: Callable[[float], float], target: float, lowest: float, highest: float) -> float:
    """Where a monotone measure of spread, as a function of a shape between these ends, has the value asked for."""
    if (measure(lowest) - target) * (measure(highest) - target) > 0:
        raise OutOfReach("that spread is beyond the family's range. Use lognormal or gamma.")
    return math.exp(root(lambda u: measure(math.exp(u)) - target, math.log(lowest), math.log(highest)))


FAMILIES: dict[str, type[Family]] = {}
Declared = TypeVar("Declared", bound=Family)


@dataclass_transform(frozen_default=True)
def family(*names: str) -> Callable[[type[Declared]], type[Declared]]:
    def declare(cls: type[Declared]) -> type[Declared]:
        FAMILIES.update(dict.fromkeys(names, cls))
        return term(*names)(cls)

    return declare


class Continuous(Family):
    """The underscored formulas, `log_density` and `log_sf` see only amounts inside the support."""

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def log_density(self, x: Array) -> Array:
        raise NotImplementedError

    def log_sf(self, x: Array) -> Array:
        return np.log(self._sf(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(self.log_sf(x))

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(self.log_sf(x))

    def _quantile(self, p: Array, q: Array) -> Array | None:
        """The amount with p below and q above, from whichever of the two is the smaller."""
        return None

    def _lev(self, x: Array) -> Array | None:
        return None

    def _excess(self, x: Array) -> Array | None:
        return None

    def _log_moment(self, order: int) -> float | None:
        """log E[X^order], for an order below the tail index."""
        return None

    def _within(self, formula: Callable[[Array], Any], x: Array, below: Any, above: Any) -> Any:
        lower, upper = self.support
        with np.errstate(all="ignore"):
            if len(x) == 1 and lower < x.item() < upper:  # the usual cell, and the usual trial of a search
                return formula(x)
            found = formula(np.minimum(np.maximum(x, lower), upper))
            return None if found is None else np.where(x <= lower, below, np.where(x >= upper, above, found))

    def sf(self, x: Array) -> Array:
        return self._within(self._sf, x, 1.0, 0.0)

    def cdf(self, x: Array) -> Array:
        return self._within(self._cdf, x, 0.0, 1.0)

    def density(self, x: Array) -> Array:
        lower, upper = self.support
        with np.errstate(all="ignore"):
            found = np.exp(self.log_density(np.clip(x, lower, upper)))
        return np.where((x < lower) | (x > upper) | np.isnan(found), 0.0, found)

    def _inverse(self, p: Array, q: Array) -> Array | None:
        with np.errstate(all="ignore"):
            found = self._quantile(p, q)
        lower, upper = self.support
        return None if found is None else np.where(q <= 0, upper, np.minimum(np.maximum(found, lower), upper))

    def quantile(self, p: Array) -> Array:
        return super().quantile(p) if (found := self._inverse(p, 1 - p)) is None else found

    def inverse_sf(self, q: Array) -> Array:
        return super().inverse_sf(q) if (found := self._inverse(1 - q, q)) is None else found

    def sample(self, n: int, generator: np.random.Generator) -> Array:
        draw = super().sample
        return np.concatenate([draw(min(_DRAWS, n - start), generator) for start in range(0, max(n, 1), _DRAWS)])

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        found = self._within(self._lev, limit, limit, self.mean) if order == 1 else None
        return super().lev(limit, order) if found is None else found

    def excess(self, x: Array) -> Array:
        found = self._within(self._excess, x, self.mean - x, 0.0) if self.tail_index > 1 else None
        return super().excess(x) if found is None else np.maximum(found, 0.0)

    @cached_property
    def mean(self) -> float:
        if self.tail_index <= 1:
            return math.inf
        return super().mean if (first := self._log_moment(1)) is None else float(exp(first))

    def _relative_moment(self, order: int) -> float | None:
        """E[(X / mean)^order] - 1, unless the law is so narrow that central moments would cancel."""
        if order >= self.tail_index or (moment := self._log_moment(order)) is None:
            return None
        found = float(exp(moment - order * (self._log_moment(1) or 0.0))) - 1
        return found if found > _NARROW else None

    @cached_property
    def variance(self) -> float:
        second = self._relative_moment(2)
        return super().variance if second is None else second * self.mean * self.mean

    @cached_property
    def third_central(self) -> float:
        second, third = self._relative_moment(2), self._relative_moment(3)
        if second is None or third is None:
            return super().third_central
        return (third - 3 * second) * self.mean * self.mean * self.mean if third < math.inf else math.inf


def exp(x: float) -> float:
    """e^x, infinite where it would overflow."""
    return math.exp(x) if x < LARGEST_LOG else math.inf


def minus_log(p: Array, q: Array) -> Array:
    """-ln q, where q = 1 - p."""
    found = np.log(q)
    if (rounded := (p < 0.5) & (1 - q != p)).any():  # q has lost digits that p has
        found = np.where(rounded, np.log1p(-p), found)
    return 0.0 - found
