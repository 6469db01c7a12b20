"""Families whose survival function is a power."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from cedant.models.families.family import (
    REAL,
    SHAPES,
    Continuous,
    OutOfReach,
    Range,
    family,
    minus_log,
    shape_with,
    squared_cv,
)
from cedant.numerics.arrays import Array
from cedant.numerics.incomplete import log_gamma_difference

_UNDERFLOWS = 600  # e^-600 is about to
_NO_HAZARD = 1e-250  # with a large power, all of the law lies above an amount that has met so little
_EXPONENTIAL = 1e-30  # a smaller xi changes no digit


class BurrType(Continuous):
    """S(x) = (1 + (x / scale)^power)^-shape."""

    scale: float

    @property
    def form(self) -> tuple[float, float]:
        """The shape and the power."""
        raise NotImplementedError

    def _log_base(self, x: Array) -> Array:
        odds = self.form[1] * np.log(x / self.scale)
        return np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))

    def log_sf(self, x: Array) -> Array:
        return -self.form[0] * self._log_base(x)

    def log_density(self, x: Array) -> Array:
        shape, power = self.form
        rise = (power - 1) * np.log(x / self.scale) if np.all(x > 0) else special.xlogy(power - 1, x / self.scale)
        return np.log(shape * power / self.scale) + rise - (shape + 1) * self._log_base(x)

    def _quantile(self, p: Array, q: Array) -> Array:
        shape, power = self.form
        base = minus_log(p, q) / shape
        return self.scale * np.exp((base + np.log(-np.expm1(-base))) / power)

    @property
    def tail_index(self) -> float:
        return self.form[0] * self.form[1]

    def _log_moment(self, order: int) -> float:
        shape, step = self.form[0], order / self.form[1]
        return order * math.log(self.scale) + math.log(shape) + float(special.betaln(1 + step, shape - step))

    def _excess(self, x: Array) -> Array:
        shape, power = self.form
        rest, base = shape - 1 / power, self._log_base(x)
        near = special.betaincc(1 / power, rest, -np.expm1(-base[base < 0.5]))
        found = np.exp(-rest * base - math.log(rest) - special.betaln(rest, 1 / power))  # where e^-base underflows
        middle = (base >= 0.5) & (base < _UNDERFLOWS)
        found[middle], found[base < 0.5] = special.betainc(rest, 1 / power, np.exp(-base[middle])), near
        return np.where(base < _NO_HAZARD, self.mean - x, self.mean * found)


@family("burr")
class Burr(BurrType):
    shape: float
    power: float
    scale: float

    @property
    def form(self) -> tuple[float, float]:
        return self.shape, self.power


@family("loglogistic")
class LogLogistic(BurrType):
    shape: float
    scale: float

    @classmethod
    def with_moments(cls, mean: float, variance: float, end: float | None) -> tuple[float, float]:
        def log_ratio(over: float) -> float:
            """ln(1 + cv²), at a shape of 2 + over."""
            return sum(log_gamma_difference(1, sign / (2 + over), 2) for sign in (1, -1))

        shape = 2 + shape_with(log_ratio, math.log1p(squared_cv(mean, variance)), *SHAPES)
        return shape, mean * float(np.sinc(1 / shape))

    @property
    def form(self) -> tuple[float, float]:
        return 1.0, self.shape


class GeneralisedPareto(Continuous):
    """S(x) = (1 + xi (x - start) / width)^(-1 / xi)."""

    @property
    def form(self) -> tuple[float, float, float]:
        """xi, the width and the start."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[float, float]:
        xi, width, start = self.form
        return start, start - width / xi if xi < 0 else math.inf

    def log_sf(self, x: Array) -> Array:
        xi, width, start = self.form
        z = (x - start) / width
        return np.log1p(np.maximum(xi * z, -1)) / -xi if abs(xi) > _EXPONENTIAL else -z

    def log_density(self, x: Array) -> Array:
        return (1 + self.form[0]) * self.log_sf(x) - np.log(self.form[1])

    def _quantile(self, p: Array, q: Array) -> Array:
        xi, width, start = self.form
        hazard = minus_log(p, q)
        return start + (np.expm1(xi * hazard) * (width / xi) if abs(xi) > _EXPONENTIAL else width * hazard)

    @property
    def tail_index(self) -> float:
        return 1 / self.form[0] if self.form[0] > 0 else math.inf

    @cached_property
    def mean(self) -> float:
        xi, width, start = self.form
        return start + width / (1 - xi) if self.tail_index > 1 else math.inf

    @cached_property
    def variance(self) -> float:
        xi, width, _ = self.form
        return (width / (1 - xi)) ** 2 / (1 - 2 * xi) if self.tail_index > 2 else math.inf

    @cached_property
    def third_central(self) -> float:
        xi, width, _ = self.form
        return 2 * self.variance * width * (1 + xi) / ((1 - xi) * (1 - 3 * xi)) if self.tail_index > 3 else math.inf

    def _lev(self, x: Array) -> Array:
        xi, width, start = self.form
        hazard = -self.log_sf(x)
        return start + width * hazard * special.exprel((xi - 1) * hazard)

    def _excess(self, x: Array) -> Array:
        xi, width, _ = self.form
        return width / (1 - xi) * np.exp((1 - xi) * self.log_sf(x))

    @property
    def cgf_limit(self) -> float:
        xi, width, _ = self.form
        return 0.0 if xi > 0 else math.inf if xi < 0 else 1 / width

    def cgf(self, t: Array) -> Array:
        xi, width, start = self.form
        if xi:
            return super().cgf(t)
        with np.errstate(divide="ignore"):
            return t * start - np.log1p(np.maximum(-t * width, -1))


@family("pareto", "lomax")
class Pareto(GeneralisedPareto):
    shape: float
    scale: float

    @classmethod
    def with_moments(cls, mean: float, variance: float, end: float | None) -> tuple[float, float]:
        if (relative := squared_cv(mean, variance)) <= 1:
            raise OutOfReach("its sd is above its mean. Use gamma, gpd or pareto1.")
        shape = 2 * relative / (relative - 1)
        return shape, mean * (shape - 1)

    @property
    def form(self) -> tuple[float, float, float]:
        return 1 / self.shape, self.scale / self.shape, 0.0


@family("pareto1")
class Pareto1(GeneralisedPareto):
    shape: float
    min: float

    @classmethod
    def with_moments(cls, mean: float, variance: float, end: float | None) -> tuple[float, float]:
        shape = 1 + math.sqrt(1 + 1 / squared_cv(mean, variance))
        return shape, mean * (shape - 1) / shape

    @property
    def form(self) -> tuple[float, float, float]:
        return 1 / self.shape, self.min / self.shape, self.min


@family("gpd")
class Gpd(GeneralisedPareto):
    ranges = {"xi": Range(lambda xi: abs(xi) <= 1e3, "between -1,000 and 1,000"), "location": REAL}

    xi: float
    scale: float
    location: float = 0.0

    @classmethod
    def with_moments(cls, mean: float, variance: float, end: float | None) -> tuple[float, float]:
        start = end or 0.0
        if mean <= start:
            raise OutOfReach(f"its mean is above its location, {start:g}. Lower the location.")
        xi = (1 - (mean - start) ** 2 / variance) / 2
        return xi, (mean - start) * (1 - xi)

    @property
    def form(self) -> tuple[float, float, float]:
        return self.xi, self.scale, self.location
