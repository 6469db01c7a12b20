"""The copulas, on the scale of normal scores.

For quadrature, each gives the law of one line's score given another's. For sampling, each gives all lines given one,
in a variable of its own that is cheap to draw and that `score_of` turns into the score.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from cedant.engines.dependence.margin import HIGHEST_SCORE
from cedant.numerics.arrays import Array

_TINY = 1e-300
_CLOSE_CORRELATION, _CLOSE_THETA = 0.98, 5.0  # beyond these, one score tells the other to within a panel
_SAME_VARIANCE = 1e-9  # far above rounding error, and far below what any figure feels
_LEAST_SPREAD = 1e-9  # stands for the 0 of a perfect correlation


class Copula(ABC):
    extra_draws = 0  # uniforms that a year needs beside one for each line
    can_aim_low = True  # whether `given_one` serves for a line that is put far below its median

    @abstractmethod
    def exceeds(self, other: Array, given: Array, pair: tuple[int, int]) -> Array:
        """The probability that a line's score is above `other`, given the score of its partner."""

    @abstractmethod
    def variable_of(self, scores: Array) -> Array: ...

    @abstractmethod
    def given_one(
        self, line: np.ndarray, scores: Array, uniforms: Array, is_even: np.ndarray
    ) -> tuple[Array, Array | float]:
        """A row of variables for each year in which a line has this score, and a weight that corrects the draw.

        Where `is_even`, the scores have their own law, so any plain draw of the copula will do.
        """

    @property
    @abstractmethod
    def lockstep(self) -> int:
        """1 if the first two lines all but move together, -1 if against each other, and else 0."""

    def pair_key(self, pair: tuple[int, int]) -> float:
        """Pairs of lines with the same key have the same copula."""
        return 0.0


@dataclass(frozen=True, eq=False)
class Normal(Copula):
    correlations: Array

    @property
    def lockstep(self) -> int:
        return int(np.sign(self.correlations[0, 1])) * (abs(self.correlations[0, 1]) > _CLOSE_CORRELATION)

    def pair_key(self, pair: tuple[int, int]) -> float:
        return float(self.correlations[pair])

    def exceeds(self, other: Array, given: Array, pair: tuple[int, int]) -> Array:
        rho = self.correlations[pair]
        return special.ndtr((rho * given - other) / max(math.sqrt(1 - rho**2), _LEAST_SPREAD))

    def variable_of(self, scores: Array) -> Array:
        return scores

    @cached_property
    def _roots(self) -> list[Array]:
        """For each line, the others' spread given it: the largest directions first, where Sobol's points are best."""
        return [_principal_roots(self.correlations - np.outer(row, row))[:0:-1] for row in self.correlations]

    def _residuals(self, line: np.ndarray, uniforms: Array) -> Array:
        normals, found = special.ndtri(uniforms), np.empty((len(line), len(self.correlations)))
        starts = line.searchsorted(np.arange(len(self.correlations) + 1))
        for roots, start, end in zip(self._roots, starts, starts[1:], strict=False):
            found[start:end] = normals[start:end] @ roots
        return found

    def given_one(
        self, line: np.ndarray, scores: Array, uniforms: Array, is_even: np.ndarray
    ) -> tuple[Array, Array | float]:
        return self.correlations[line] * scores[:, None] + self._residuals(line, uniforms), 1.0


@dataclass(frozen=True, eq=False)
class Student(Normal):
    df: float
    extra_draws = 1

    @cached_property
    def _variates(self) -> Any:
        """The inverse sinh of the t variate, by normal score. Its own inverse is slow."""
        scores = np.arange(0, HIGHEST_SCORE + 0.1, 1 / 32)
        tails = special.ndtr(-scores)
        far = np.sqrt(self.df * (1 / special.betaincinv(self.df / 2, 0.5, 2 * tails) - 1))
        stretched = np.arcsinh(np.where(scores < 3, -special.stdtrit(self.df, tails), far))
        return _spline(np.r_[-scores[:0:-1], scores], np.r_[-stretched[:0:-1], stretched])

    def variable_of(self, scores: Array) -> Array:
        return self._variates(np.clip(scores, -HIGHEST_SCORE, HIGHEST_SCORE))

    def exceeds(self, other: Array, given: Array, pair: tuple[int, int]) -> Array:
        rho, (second, first) = self.correlations[pair], (np.sinh(self.variable_of(one)) for one in (other, given))
        spread = (
            max(math.sqrt(1 - rho**2), _LEAST_SPREAD) * np.hypot(first, math.sqrt(self.df)) / math.sqrt(self.df + 1)
        )
        return np.where(np.isinf(other), other < 0, special.stdtr(self.df + 1, (rho * first - second) / spread))

    def given_one(
        self, line: np.ndarray, scores: Array, uniforms: Array, is_even: np.ndarray
    ) -> tuple[Array, Array | float]:
        own = np.sinh(self.variable_of(scores))[:, None]
        spread = np.sqrt((self.df + own**2) * np.exp(-_log_gamma((self.df + 1) / 2, uniforms[:, :1])) / 2)
        return np.arcsinh(self.correlations[line] * own + spread * self._residuals(line, uniforms[:, 1:])), 1.0


@dataclass(frozen=True)
class _Frailty(Copula):
    """Given a common frailty V the lines are independent, and a line's variable is log V less the log of an Exp(1)."""

    theta: float

    @property
    def lockstep(self) -> int:
        return int(self.theta > _CLOSE_THETA)

    def _with_frailty(self, line: np.ndarray, own: Array, log_frailty: Array, uniforms: Array) -> Array:
        others = log_frailty[:, None] - np.log(-np.log(uniforms[:, self.extra_draws :]))
        found = np.empty((len(line), others.shape[1] + 1))
        is_own = np.arange(found.shape[1]) == line[:, None]
        found[is_own], found[~is_own] = own, others.ravel()
        return found


class Clayton(_Frailty):
    extra_draws = 1

    def variable_of(self, scores: Array) -> Array:
        power = -self.theta * special.log_ndtr(scores)
        return -power - np.log(-np.expm1(-np.maximum(power, _TINY)))

    def exceeds(self, other: Array, given: Array, pair: tuple[int, int]) -> Array:
        log_ratio = self.theta * special.log_ndtr(given) - self.variable_of(other)
        return -np.expm1(-(1 + 1 / self.theta) * np.logaddexp(0, log_ratio))

    def given_one(
        self, line: np.ndarray, scores: Array, uniforms: Array, is_even: np.ndarray
    ) -> tuple[Array, Array | float]:
        own = self.variable_of(scores)
        log_frailty = _log_gamma(1 + 1 / self.theta, uniforms[:, 0]) - np.logaddexp(0, -own)
        return self._with_frailty(line, own, log_frailty, uniforms), 1.0


class Gumbel(_Frailty):
    extra_draws = 3
    can_aim_low = False  # its weights then grow without bound

    def variable_of(self, scores: Array) -> Array:
        return -self.theta * np.log(np.maximum(-special.log_ndtr(scores), _TINY))

    def exceeds(self, other: Array, given: Array, pair: tuple[int, int]) -> Array:
        grown = np.logaddexp(0, self.variable_of(given) - self.variable_of(other))
        return -np.expm1(special.log_ndtr(given) * np.expm1(grown / self.theta) + (1 / self.theta - 1) * grown)

    def given_one(
        self, line: np.ndarray, scores: Array, uniforms: Array, is_even: np.ndarray
    ) -> tuple[Array, Array | float]:
        """The frailty is stable (Kanter 1975). Given a line, it gains a gamma and a tilt, which the weight supplies."""
        alpha, angle, log_levels = 1 / self.theta, np.pi * uniforms[:, 1], special.log_ndtr(scores)
        stable = np.log(np.sin(alpha * angle)) - np.log(np.sin(angle)) / alpha
        stable += (self.theta - 1) * (np.log(np.sin((1 - alpha) * angle)) - np.log(-np.log(uniforms[:, 2])))
        own = np.where(is_even, stable - np.log(-log_levels), self.variable_of(scores))
        log_frailty = np.where(is_even, stable, np.logaddexp(stable, _log_gamma(1 - alpha, uniforms[:, 0]) + own))
        weights = np.where(is_even, 1.0, np.exp(-np.exp(stable - own) - log_levels))
        return self._with_frailty(line, own, log_frailty, uniforms), weights


def _principal_roots(covariances: Array) -> Array:
    """A row for each principal direction, times its deviation, from the smallest up; the same on every machine.

    Equal correlations give equal variances, among whose directions the processor's rounding would choose. So each
    such group, and each direction's sign, is turned towards fixed directions that favour no line.
    """
    variances, directions = np.linalg.eigh(covariances)
    fixed = np.sin(np.outer(*2 * [np.arange(1.0, len(variances) + 1) ** 1.5]))
    for group in np.split(np.arange(len(variances)), np.flatnonzero(np.diff(variances) > _SAME_VARIANCE) + 1):
        turn, triangle = np.linalg.qr(directions[:, group].T @ fixed[:, : len(group)])
        directions[:, group] = directions[:, group] @ (turn * np.where(np.diag(triangle) < 0, -1, 1))
    return (directions * np.sqrt(np.where(variances > _SAME_VARIANCE, variances, 0))).T


def _spline(x: Array, y: Array) -> Any:
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    return CubicSpline(x, y)


@lru_cache(maxsize=4)
def _log_gamma_table(shape: float) -> Any:
    scores = np.linspace(-6.5, 6.5, 417)
    exact = np.log(np.maximum(special.gammainccinv(shape, special.ndtr(-scores)), _TINY))
    near_zero = (special.log_ndtr(scores) + special.gammaln(shape + 1)) / shape  # where the inverse underflows
    return _spline(scores, np.where(near_zero < -30, near_zero, exact))


def _log_gamma(shape: float, uniforms: Array) -> Array:
    """The logs of gamma variates, from a table, since their own inverse is slow."""
    return _log_gamma_table(shape)(special.ndtri(uniforms))
