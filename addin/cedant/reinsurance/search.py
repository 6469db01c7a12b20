"""Searches over retentions, on curves that need not be monotone and where each trial costs a whole aggregate law.

A range between two trials is dropped once the curve cannot reach the level sought there. That is proved by a bound,
such as the least that the net claims can be less the most that can be left to pay them. Proof alone takes hundreds of
trials where the two rise nearly alike, so on a smooth curve the trials nearby may vouch for a short range instead.
"""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from cedant.numerics.clock import check_time

Bound = Callable[[float, float], float]  # the least value between two retentions; the value itself if they are the same

_STRIDE = 4.0  # the ratio of a step into the unknown
_WIDEST_SMOOTH = math.log(2.01)  # neighbours vouch for no more than a doubling
_BEND_ALLOWANCE = 4  # the curve may bend so many times more within a range than beside it
_PROVING_TRIALS = 50  # a lumpy curve that has needed this many has teeth too fine to matter, and is taken for smooth
_MANY_TRIALS, _ROUGH_RANGE = 100, 0.01  # a curve that has needed this many is noisy, and a range of 1 % is then dropped
_NARROWEST, _NARROWEST_TOLERANCES = 1e-5, 5  # a range narrower than this, or so many tolerances, is dropped
_LAST_STEP = 1000  # times the tolerance: on a smooth curve, a step this short needs no trial to confirm it
_BOWL = 1.3  # within this ratio of its best trial, a smooth curve is taken to have one minimum
_NEAREST_SPLIT = 0.05  # of a range: a trial nearer to its end would gain too little


class Search:
    """Trials on one curve, between `lowest` and `highest`. `tolerance` is the relative error of a crossing."""

    def __init__(self, bound: Bound, lowest: float, highest: float, is_lumpy: bool, tolerance: float) -> None:
        self.bound, self.lowest, self.highest = cache(bound), lowest, highest
        self.is_lumpy, self.tolerance = is_lumpy, tolerance
        self.trials: list[float] = []  # rising
        self.values: dict[float, float] = {}

    def value(self, retention: float) -> float:
        if retention not in self.values:
            check_time()
            self.values[retention] = self.bound(retention, retention)
            insort(self.trials, retention)
        return self.values[retention]

    def last_crossing(self, start: float) -> float | None:
        """The largest retention whose value is 0 or less; it errs to the low side, since risk may jump there."""
        self.value(start)
        narrowest = max(_NARROWEST, _NARROWEST_TOLERANCES * self.tolerance)
        while True:
            found = self._crossing()
            while (trial := self._doubtful(0.0, narrowest, found)) and self.value(trial) > 0:
                pass
            if not trial:
                return found

    def least(self, starts: list[float], to_beat: float, slack: float, narrowest: float) -> tuple[float, float]:
        """The best trial and its value. Only a gain of `slack` on it, and on `to_beat`, is sought further."""
        for start in starts:
            self.value(start)
        while True:
            best = min(self.trials, key=self.values.__getitem__)
            level = min(self.values[best], to_beat) - slack
            trial = self._further_down(level) or self._doubtful(level, narrowest, best=best)
            if not (trial := trial or self._beside_best(best, level, narrowest)):
                return best, self.values[best]
            self.value(trial)

    # Closing in on a crossing

    def _crossing(self) -> float | None:
        """The one just above the highest safe trial; without such a trial, the first found on the way down."""
        steps = [math.inf, math.inf]
        while True:
            safe = max((one for one in self.trials if self.values[one] <= 0), default=0.0)
            unsafe = next((one for one in self.trials if one > safe), math.inf)
            if safe == self.highest or unsafe <= safe * (1 + self.tolerance):
                return safe
            nearest = min((end for end in (safe, unsafe) if end in self.values), key=lambda end: abs(self.values[end]))
            guess, error = self._zero_near(nearest)
            step = abs(guess - math.log(nearest))
            lower, upper = safe or max(unsafe / _STRIDE, self.lowest), min(unsafe, self.highest)
            upper = min(upper, safe * _STRIDE) if unsafe == math.inf else upper
            if math.log(lower) <= guess <= math.log(upper) and step <= steps[-2] / 2:
                if max(error, step / (1 if self.is_lumpy else _LAST_STEP)) <= self.tolerance:
                    return math.exp(guess - error - self.tolerance / 10)
                trial = math.exp(guess)
            elif len(self.trials) == 1:
                trial = min(2 * safe, self.highest) if safe else unsafe / 2
            elif not safe:
                trial = self._further_down(0.0)
            else:
                trial = upper if unsafe == math.inf else math.sqrt(safe * unsafe)
            if not trial:
                return None
            if trial in self.values:  # the guess has come to rest on a trial
                return safe if trial == safe else trial * (1 - self.tolerance)
            steps.append(abs(math.log(trial / nearest)))
            self.value(trial)

    def _zero_near(self, trial: float) -> tuple[float, float]:
        """The logarithm of where the nearest trials put the crossing, and how far the last one moved it (Neville)."""
        near = sorted(self.trials, key=lambda one: abs(math.log(one / trial)))[:4]
        values, guesses = [self.values[one] for one in near], [math.log(one) for one in near]
        if len(near) < 2 or len(set(values)) < len(near):
            return math.nan, math.inf
        for gap in range(1, len(near)):
            before = guesses[0]
            guesses = [
                (values[i + gap] * one - values[i] * other) / (values[i + gap] - values[i])
                for i, (one, other) in enumerate(pairwise(guesses))
            ]
        return guesses[0], abs(guesses[0] - before)

    # Closing in on a minimum

    def _beside_best(self, best: float, level: float, narrowest: float) -> float:
        """The bottom of the parabola through the nearest trials, or a trial to confirm that the best is it; or 0."""
        place = self.trials.index(best)
        sides = [one for one in self.trials[max(place - 1, 0) : place + 2] if abs(math.log(one / best)) > narrowest]
        gaps = [math.log(one / best) for one in sides if self.bound(min(one, best), max(one, best)) <= level]
        if not gaps:
            return 0.0
        near = sorted(self.trials, key=lambda one: abs(math.log(one / best)))[:3]
        if len(near) == 3 and (bend := self._bend(*near)) > 0:
            away = math.log(near[1] / best)
            bottom = (away - (self.values[near[1]] - self.values[best]) / (away * bend)) / 2
            if abs(bottom) < narrowest:
                return best * math.exp(math.copysign(narrowest, gaps[0]) / 2)
            if any(0 < bottom / gap < 1 / 2 for gap in gaps):
                return best * math.exp(bottom)
        return best * math.exp(max(gaps, key=abs) / 3)

    # Making sure of the rest

    def _further_down(self, level: float) -> float:
        """A trial below all others, or 0 if nothing there can reach the level."""
        first = self.trials[0]
        return 0.0 if first <= self.lowest or self.bound(0.0, first) > level else max(first / _STRIDE, self.lowest)

    def _doubtful(self, level: float, narrowest: float, crossing: float | None = None, best: float = 0.0) -> float:
        """A trial in the widest range, above the crossing, where the curve may reach the level; or 0."""
        last = self.trials[-1]
        if last < self.highest and self.bound(last, self.highest) <= level:
            return min(last * (2 if crossing and last < 2 * crossing else _STRIDE), self.highest)
        for lower, upper in sorted(pairwise(self.trials), key=lambda ends: ends[0] / ends[1]):
            start = max(lower, crossing or 0.0)
            is_near_best = best and max(lower / best, best / upper) <= 1 + 2 * narrowest
            if is_near_best and not self._is_proving and upper <= _BOWL * lower:
                continue
            if math.log(upper / start) <= max(narrowest, _ROUGH_RANGE * (len(self.trials) > _MANY_TRIALS)):
                continue
            left, right = max(self.values[lower] - level, 0.0) * (start == lower), max(self.values[upper] - level, 0.0)
            if not (self._is_vouched_for(lower, upper, start, left, right) or self.bound(lower, upper) > level):
                # Nearer to the lower of the two ends, where proof is harder.
                share = math.sqrt(left) / (math.sqrt(left) + math.sqrt(right)) if left > 0 < right else 0.5
                nearest = _NEAREST_SPLIT if self._is_proving else 0.3
                return start * (upper / start) ** min(max(share, nearest), 1 - nearest)
        return 0.0

    @property
    def _is_proving(self) -> bool:
        return self.is_lumpy and len(self.trials) < _PROVING_TRIALS

    def _is_vouched_for(self, lower: float, upper: float, start: float, left: float, right: float) -> bool:
        """Whether a parabola through both ends, bent far more than the neighbours are, stays above the level."""
        width = math.log(upper / start)
        if self._is_proving or width > _WIDEST_SMOOTH:
            return False
        bends = [abs(self._bend(lower, upper, other)) for other in self._neighbours(lower, upper)]
        return bool(bends) and math.sqrt(left) + math.sqrt(right) > math.sqrt(_BEND_ALLOWANCE * max(bends)) * width

    def _neighbours(self, lower: float, upper: float) -> list[float]:
        """The next trial on each side that is far enough away for rounding not to bend the curve."""
        apart = (upper / lower) ** 0.1
        below, above = bisect_left(self.trials, lower / apart), bisect_right(self.trials, upper * apart)
        return self.trials[:below][-1:] + self.trials[above:][:1]

    def _bend(self, *trials: float) -> float:
        """The second divided difference, in the logarithm of the retention."""
        (x0, x1, x2), (y0, y1, y2) = map(math.log, trials), map(self.values.__getitem__, trials)
        return ((y2 - y1) / (x2 - x1) - (y1 - y0) / (x1 - x0)) / (x2 - x0)
