"""Ruin at period ends for lumpy totals, by following the claims so far of the paths that are not yet ruined.

The likeliest totals are listed, and meet the barrier (the capital plus the premium so far) exactly. The rest lies on
a grid, and meets a barrier that is blurred over a few steps. A second, wider blur shows what the first may hide.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.models.base import Model
from cedant.numerics.arrays import Array
from cedant.numerics.atoms import FUZZ, lattice_span
from cedant.numerics.cache import CACHE
from cedant.numerics.clock import check_time
from cedant.ruin.combs import Combs
from cedant.ruin.heavy_totals import HeavyTotals, expected_claims
from cedant.ruin.lattice import TooLarge
from cedant.ruin.lumps import bulk_start, layered_sum, summed_sources
from cedant.ruin.period_grid import MARGIN, PeriodGrid, spread
from cedant.ruin.process import Ruin, Tolerance

# Of the survivors after so many periods, with their surpluses and masses: how many are ruined later.
Later = Callable[[list[tuple[int, Array, Array]], Tolerance], Ruin]


class Level(NamedTuple):
    size: int  # of the grid
    lightest: float  # total that is listed


LEVELS = (Level(2**12, 1e-5), Level(2**14, 1e-6), Level(2**16, 1e-7), Level(2**18, 1e-8), Level(2**20, 1e-9))
_MOST_WORK = 2**26  # points times periods, which is about 600 floors
_BLUR = 3.0  # in steps; the grid is exact for functions as smooth as this
_NEAR = 80  # steps on either side of the barrier, beyond which neither blur reaches
_SAFETY = 4.0  # an atom on the barrier makes the two blurs differ by a third of its error
_ROUNDING = 2e-11  # a period
_CLAIMS_TO_SMOOTH = 30  # the total of so many has lost its heavy atoms, as a rule
_FEW_PERIODS = 40  # are quicker followed to the end than handed over to a table


def _below(z: Array) -> Array:
    """A blurred step from 0 to 1, which leaves the mean of a cubic density as it is."""
    return special.ndtr(z) + z * np.exp(-z * z / 2) / math.sqrt(8 * math.pi)


_OFFSETS = np.arange(-6, 7)[:, None] - np.arange(-_NEAR, _NEAR + 1) / _BLUR
_BLUR_GAPS = _below(_OFFSETS) - _below(_OFFSETS / 2)  # a row for each of some barriers around the true one


@dataclass(frozen=True)
class Survivors:
    claims: Model  # of one period
    income: float
    periods: float

    def ruin(self, capital: float, level: Level, tolerance: Tolerance, later: Later) -> tuple[float, float]:
        """The probability and its error."""
        followed = self._followed(level)
        if level.size * followed > _MOST_WORK:
            raise TooLarge
        # Three points of handing over must agree, since the table of later ruin knows no single atoms.
        ends = [followed] if followed == self.periods else [followed // 2, followed * 3 // 4, followed]
        states, doubts = [], []
        for period, (surplus, masses, doubt) in enumerate(self._follow(capital, followed, level), 1):
            doubts.append(doubt)
            if period in ends:
                states.append((period, surplus, masses))
        values = np.array([1 - masses.sum() for _, _, masses in states])
        # A path on the barrier makes a difference only if it would survive from there.
        rough, combs = np.array(doubts).T * self._narrow_escapes(followed)[::-1]
        error = _SAFETY * math.hypot(*rough) + combs.sum() + _ROUNDING * followed
        if followed < self.periods:
            more = later(states, lambda p: tolerance(p + values) / 4)
            return values[-1] + more.value[-1], error + more.error[-1] + 2 * np.ptp(values + more.value)
        return values[-1], error

    def _followed(self, level: Level) -> int:
        claims = max(sum(map(expected_claims, summed_sources(self._gross))), 1e-9)
        needed = max(math.ceil(_CLAIMS_TO_SMOOTH * (1 + LEVELS.index(level) / 2) / claims), 4)
        return int(self.periods if self.periods <= max(2 * needed, _FEW_PERIODS) else needed)

    def _narrow_escapes(self, periods: int) -> Array:
        """At most the chances of surviving 0, 1, 2, ... periods without capital."""

        def compute() -> Array:
            found = self._follow(0.0, min(periods, _FEW_PERIODS), LEVELS[0])
            chances, doubts = np.array([(masses.sum(), _SAFETY * sum(doubt)) for _, masses, doubt in found]).T
            return np.minimum.accumulate(np.r_[1.0, chances + doubts.cumsum(), np.ones(periods)])[:periods]

        return CACHE.get((self, periods), compute, lambda found: found.nbytes)

    def _follow(self, capital: float, periods: int, level: Level) -> Iterator[tuple[Array, Array, tuple[float, float]]]:
        """After each period, the survivors' surpluses and masses, and what roughness and combs hide there."""
        origin, (size, lightest) = bulk_start(self.claims), level
        reach = max(capital + max(periods * (self.income - origin), 0.0), self.claims.hints.typical / 1000)
        reach = 2 ** (math.ceil(4 * math.log2(reach)) / 4)  # so that a search for the capital meets few grids
        grid = CACHE.get((self.claims, reach, size), lambda: PeriodGrid(self.claims, reach, size), lambda g: g.nbytes)
        top = reach + max(periods * origin, 0.0)
        totals = CACHE.get(
            (self.claims, "heavy totals", periods, top, lightest),
            lambda: HeavyTotals.of(summed_sources(self.claims), periods, top, lightest, size),
            lambda found: found.nbytes,
        )
        masses, listed = grid.start(), (totals.values == 0) * 1.0
        for period in range(1, periods + 1):
            check_time()
            # Adding claims never makes the heaviest total heavier, so once all are light the list has done its job.
            masses, listed = (
                grid.added(masses),
                totals.after_a_period(listed) if listed.max() > lightest else 0 * listed,
            )
            barrier = capital + period * self.income
            blurred = self._between_points(np.array([barrier]))[0]
            centre = (blurred - period * origin) / grid.step + MARGIN
            if centre < MARGIN / 2:  # even the least claims are too much
                masses, listed, doubt = 0 * masses, 0 * listed, (0.0, 0.0)
            else:
                first = max(round(centre) - _NEAR, 0)
                near = slice(first, first + 2 * _NEAR + 1)
                places = (totals.values - period * origin) / grid.step + MARGIN - first
                close = slice(*places.searchsorted([6, 2 * _NEAR - 7]))
                rest = masses[near] - spread(places[close], listed[close], 2 * _NEAR + 1)
                listed[totals.values.searchsorted(barrier * (1 + 10 * FUZZ), "right") :] = 0
                z = (centre - np.arange(near.start, near.stop)) / _BLUR
                masses[near] = rest * _below(z) + spread(places[close], listed[close], 2 * _NEAR + 1)
                masses[near.stop :] = 0
                density = abs(rest @ np.exp(-z * z / 8)) / (2 * _BLUR * math.sqrt(2 * math.pi) * grid.step)
                doubt = (
                    np.abs(_BLUR_GAPS @ rest).max(),
                    self._combs.hidden(period, 3 * _BLUR * grid.step, density, lightest),
                )
            # Later barriers lie between the claims' lattice points in their own way, which a table cannot see.
            ahead = barrier + self.income * np.arange(1, period + 1)
            surplus = (centre - np.arange(grid.used)) * grid.step
            surplus += barrier - blurred + np.mean(self._between_points(ahead) - ahead)
            yield surplus, masses, doubt

    def _between_points(self, barriers: Array) -> Array:
        """For claims on a lattice, the equivalent barriers midway between two of its points."""
        span = self._span
        return (np.floor(barriers / span * (1 + 10 * FUZZ)) + 0.5) * span if span else barriers

    @cached_property
    def _gross(self) -> Model:
        return net.loss if (net := layered_sum(self.claims)) else self.claims

    @cached_property
    def _span(self) -> float | None:
        if (net := layered_sum(self.claims)) is None:
            return self.claims.span
        corners = np.r_[net.breaks, net.line.heights]
        return net.loss.span and lattice_span(
            np.r_[net.loss.span * net.shares, corners, np.outer(corners, net.shares).ravel()]
        )

    @cached_property
    def _combs(self) -> Combs:
        return CACHE.get((self._gross, "combs"), lambda: Combs(self._gross), lambda _: 2**19)
