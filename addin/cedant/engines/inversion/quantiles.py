"""The search for a quantile on the automatic grid, and its error."""

import math
from bisect import bisect_left
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cedant.engines.inversion.bands import HIGHEST_BAND, LEVELS
from cedant.engines.inversion.remote import Sum
from cedant.engines.inversion.rounded import RoundedSum
from cedant.engines.inversion.rounded_tables import RoundedTables
from cedant.engines.inversion.singular_parts import NO_PARTS
from cedant.errors import NoAnswer
from cedant.models.collective import DEFAULT_ACCURACY
from cedant.models.hints import LARGEST_AMOUNT
from cedant.models.quantiles import NEAR_ZERO, PROBABILITY_FUZZ, with_fuzz
from cedant.numerics.arrays import Estimate
from cedant.numerics.atoms import FUZZ, tidied
from cedant.numerics.filtered_inversion import SETTLED

CHEAP_LEVELS = 2  # below this level, aim well beyond the accuracy asked
SPARE = 1e-2  # by this factor
USELESS = 0.05  # a relative error that nobody would ask for
_SMALLEST_TAIL = 1e-15  # 1 - p has no digits below this
_LADDER = 10.0 ** np.arange(-12.5, -0.9, 0.25)  # relative errors that are tried
_SMOOTH_ENOUGH = 1e-11  # a crossing away from any atom is found to this share
_ROUGH_ENOUGH = 1e-3  # a TVaR hardly feels an error of this share in its quantile
_TRIAL_WORK = 4096  # shifts that a round of the search can evaluate for the cost of the round itself


def out_of_reach(what: str, asked: float, reached: float) -> NoAnswer:
    start = f"{what} cannot be computed to an accuracy of {asked:g}"
    if not reached < USELESS:
        return NoAnswer(f"{start}, nor to any useful accuracy: it lies too far out. Ask for a less extreme one.")
    unit = 10.0 ** math.floor(math.log10(reached))
    return NoAnswer(f'{start}. The option "accuracy={math.ceil(1.01 * reached / unit) * unit:.1g}" can be met.')


class Solution(NamedTuple):
    amount: float
    error: float
    level: int = 0
    doubt: float = 0.0  # the error of the probability there
    is_settled: bool = False  # whether that is only rounding
    rounded_to: float = 0.0  # the step, if the claims were rounded to a lattice


class _Bracket(NamedTuple):
    """Two amounts with the quantile between them, and the survival function at each."""

    lower: float
    upper: float
    above: float
    below: float


class QuantileSearch(Sum):
    accuracy = DEFAULT_ACCURACY

    def solve(self, q: float, for_tvar: bool = False, trial_accuracy: float = 0.0) -> Solution:
        """The smallest amount exceeded with probability q at most. A search's trial gets no digits to spare."""
        if q <= 0:
            return Solution(self.support[1], 0.0)
        if -math.expm1(self.log_lowest_mass) <= with_fuzz(q) and self.lowest_mass:
            return Solution(self.support[0], 0.0)
        if trial_accuracy and (rounded := self._by_rounding(q, 0, trial_accuracy)):
            return rounded
        if quick := self._at_first_try(q):
            return quick
        accuracy, spare = (trial_accuracy, 1.0) if trial_accuracy else (self.accuracy, SPARE)
        band, found, size = self._first_band(q), Solution(0.0, math.inf, doubt=math.inf), 1.0
        for level in range(len(LEVELS) if _SMALLEST_TAIL < q < 1 else 0):
            if level and not for_tvar and (rounded := self._by_rounding(q, level, accuracy)):
                return rounded
            bracket = self._around(found, with_fuzz(q), level)
            if bracket is None:
                band, bracket = self._find_band(with_fuzz(q), band, level)
            if band > HIGHEST_BAND:
                raise NoAnswer(f"The quantile at {1 - q:.15g} is above {LARGEST_AMOUNT:g}. Ask for a lower one.")
            if level or self.is_exact(band, 0):
                found = self._search(q, bracket, level, max(accuracy, _ROUGH_ENOUGH * for_tvar))
            elif band >= self.window.lowest_band:
                found = self._on_smooth_grid(q, band) or found
            size = self._size(found.amount)
            aim = accuracy * (spare if level < CHEAP_LEVELS and not found.is_settled else 1)
            # While the probability is in doubt, an atom may be hiding here.
            is_sure = found.doubt <= aim / 3 or level == len(LEVELS) - 1 or found.is_settled
            if found.error <= aim * size and is_sure:
                return found._replace(error=found.error + 10 * _SMOOTH_ENOUGH * size * (found.error > 0))
            if for_tvar and level and found.error * found.doubt <= SPARE * accuracy * size * q:
                return found
            if found.is_settled:
                break
        raise self.out_of_reach(f"The quantile at {1 - q:.15g}", found.error / size if size else math.inf)

    @cached_property
    def rounded_claims(self) -> RoundedSum | None:
        return RoundedSum.of(self.sources())

    def _by_rounding(self, q: float, level: int, accuracy: float) -> Solution | None:
        claims = self.rounded_claims
        found = RoundedTables(self, claims, accuracy).quantile(with_fuzz(q), level) if claims else None
        return Solution(found.amount, found.error, level, rounded_to=found.step) if found else None

    def _at_first_try(self, q: float) -> Solution | None:
        """What the loop over levels would give at once for a smooth law, with a fraction of the work."""
        if self.span or not _SMALLEST_TAIL < q < 1:
            return None
        table = self.band(self._first_band(q), 0)
        if not (table.ends[0] <= with_fuzz(q) < table.ends[1] and (found := table.solve(q))):
            return None
        y, density, doubt = found
        size = self._size(x := self.window.origin + y)
        if max(doubt / density, 3 * doubt * size) >= SPARE * self.accuracy * size:
            return None
        return Solution(x, doubt / density + 10 * _SMOOTH_ENOUGH * size, 0, doubt)

    def out_of_reach(self, what: str, reached: float) -> NoAnswer:
        return out_of_reach(what, self.accuracy, reached)

    def _size(self, x: float) -> float:
        return max(abs(x), NEAR_ZERO * self.hints.typical) if self.support[0] < 0 else abs(x)

    @cached_property
    def _first_bands(self) -> dict[int, int]:
        return {}

    def _first_band(self, q: float) -> int:
        """Where to start looking. Near probabilities share the guess, which costs more than a look at a band."""
        odds = round(math.log2(max(1 - q, _SMALLEST_TAIL) / max(q, _SMALLEST_TAIL)))
        if odds not in self._first_bands:
            x, origin = min(self.hints.rough_quantile(1 / (1 + 2.0**odds)), LARGEST_AMOUNT), self.window.origin
            self._first_bands[odds] = self.band_at(x if x > origin else origin + self.hints.typical)
        return self._first_bands[odds]

    def _around(self, earlier: Solution, q: float, level: int) -> _Bracket | None:
        """A narrow bracket from what a coarser level found, if it holds."""
        y = earlier.amount - self.window.origin
        margin = max(min(earlier.error, y * earlier.doubt / min(q, 1 - q)), 1e-9 * y, self.span or 0.0)
        if not 0 < margin < y / 8:
            return None
        ends = self.window.origin + self.from_origin(earlier.amount + np.array([-margin, margin]))
        above, below = self.estimate(ends, "survival", level).value.tolist()
        return _Bracket(float(ends[0]), float(ends[1]), above, below) if above > q >= below else None

    def _find_band(self, q: float, band: int, level: int) -> tuple[int, _Bracket]:
        """The lowest band at whose top the survival function is q or less."""
        low, high, looks = self.window.lowest_band - 2, HIGHEST_BAND + 1, 0
        while high - low > 1:
            ends = self.band_top(band - 1), self.band_top(band)
            if band < self.window.lowest_band:
                top = bottom = self.estimate(np.array(ends[1:]), "survival", level).value[0]
            elif self.carries(band, level):
                bottom, top = self.read(band, level, np.array(ends), "survival").value.tolist()
            else:
                top, bottom = self.band(band, level).ends
            if top <= q < bottom:
                return band, _Bracket(*ends, bottom, top)
            stride, looks = 2 ** max(looks - 2, 0), looks + 1
            low, high, band = (low, band, band - stride) if top <= q else (band, high, band + stride)
            if not low < band < high:
                band = (low + high) // 2
        lower = self.band_top(high - 2) if high > self.window.lowest_band else self.window.origin - (self.span or 0.0)
        return high, _Bracket(lower, self.band_top(high), 1.0, 0.0)

    def _on_smooth_grid(self, q: float, band: int) -> Solution | None:
        """The quick way, for the first level."""
        if not (found := self.band(band, 0).solve(with_fuzz(q) if self.span else q)):
            return None
        y, density, doubt = found
        if not self.span:
            return Solution(self.window.origin + y, doubt / density, 0, doubt)
        error = doubt / density + _SMOOTH_ENOUGH * y
        first, point, last = (math.ceil((y + move) / self.span) * self.span for move in (-error, 0.0, error))
        return Solution(self._on_lattice(self.window.origin + point), last - first, 0, doubt)

    def _on_lattice(self, x: float) -> float:
        return float(f"{round(x / self._unit) * self._unit:.15g}")

    def _crossing(self, q: float, bracket: _Bracket, level: int) -> tuple[float, bool]:
        """Where a function that may jump falls to q, and whether that is an atom."""
        lower, upper, above, below = bracket
        parts = self.parts(level) if self.carries(self.band_at(upper), level) else NO_PARTS
        while True:
            parts, width, size = parts.near(lower, upper), upper - lower, self._size(upper)
            jumps = parts.jumps(lower, upper)
            finest = (4 * FUZZ if len(jumps) or self.span else _SMOOTH_ENOUGH) * size
            if width <= max(finest, 1.5 * (self.span or 0.0), 1e-300):
                break
            # Some trials close in on where a straight line would cross, some halve, and some test atoms.
            count = min(_TRIAL_WORK // (1 + sum(len(piece.shifts) for piece in parts.pieces)) + 1, 8)
            steps, guess = np.arange(1, count + 1), (above - q) / (above - below)
            shares = np.concatenate([guess - 20.0**-steps, guess + 20.0**-steps, steps / (count + 1)])
            jumps = jumps[len(jumps) * steps // (count + 1)] if len(jumps) > count else jumps
            x = np.unique(np.concatenate([lower + width * shares, jumps, jumps - 3 * FUZZ * size]))
            x = self.window.origin + self.from_origin(x) if self.span else x
            if not len(x := x[(x > lower) & (x < upper)]):
                break
            tail = np.concatenate([[above], self.estimate(x, "survival", level, parts).value, [below]])
            first = int((tail <= q).argmax())
            (lower, upper), (above, below) = np.r_[lower, x, upper][first - 1 : first + 1], tail[first - 1 : first + 1]
        if self.span:
            return self._on_lattice(upper), True
        return (tidied(float(jumps[-1])), True) if len(jumps) else (float(upper), False)

    def _search(self, q: float, bracket: _Bracket, level: int, widest: float) -> Solution:
        """The quantile of a law that may jump. An error wider than this share counts as infinite."""
        fuzz, q = with_fuzz(q) - q, with_fuzz(q)
        x, on_atom = self._crossing(q, bracket, level)
        size = max(self._size(x), self.span or 0.0)
        band = self.band_at(x)
        nearby = self.parts(level).near(x - widest * size, x + widest * size) if self.carries(band, level) else None

        def around(move: float) -> Estimate:
            return self.estimate(
                np.array([x - move, x + move]), "survival", level, nearby if move <= widest * size else None
            )

        _, (doubt, _), (rounding, _) = around(0.0)
        is_settled = bool(doubt <= SETTLED * rounding)
        # A tie with p is for the fuzz to settle, not for rounding error to put in doubt.
        slack = 10 * PROBABILITY_FUZZ * (on_atom and is_settled and q > 1e5 * PROBABILITY_FUZZ)

        def brackets(move: float) -> bool:
            (left, right), errors, _ = around(move)
            return bool(left - errors[0] + slack > q >= right + errors[1] - slack)

        found = Solution(x, 0.0, level, float(doubt), is_settled)
        is_last = is_settled or level == len(LEVELS) - 1  # then a refusal will name the error
        moves = size * _LADDER[is_last | (widest >= _LADDER)]
        if not brackets(moves[-1]):
            return found._replace(error=math.inf)
        if on_atom and brackets(moves[0]):
            return found
        move = float(moves[bisect_left(moves, True, key=brackets)])
        drop = -float(np.diff(around(move).value)[0])  # the fuzz moves x by its share of this
        return found._replace(error=move * (1 + 3 * fuzz / max(drop, 1e-300)))
