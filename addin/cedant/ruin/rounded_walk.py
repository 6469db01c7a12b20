"""Ruin at period ends for claims from a sample, with each claim rounded to a very fine lattice.

Rounding moves the claims so far by little, however lumpy they are, and so moves the capital for a given probability
no further. One backward recursion gives all capitals at once, so nothing is searched for.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from cedant.engines.inversion.rounded import COARSE_POINTS, RoundedSum
from cedant.models.base import Model
from cedant.numerics.arrays import Array, at
from cedant.numerics.atoms import tidied
from cedant.numerics.cache import CACHE
from cedant.numerics.clock import check_time
from cedant.numerics.rounded_tail import (
    FOR_ROUNDING,
    ROOM,
    WIDE_ROOM,
    Rounding,
    Tail,
    before_rounding,
    coarse_crossing,
    ends_of,
    ring_for,
    stretch_of,
)
from cedant.ruin.lattice import ON_POINT, TooLarge
from cedant.ruin.lumps import summed_sources
from cedant.ruin.process import Ruin, Tolerance
from cedant.ruin.walk import Walk

_MOST_POINTS = 5 * 10**6  # the recursion's arrays then take 300 MB
_MOST_WORK = 6 * 10**7  # points times periods, which is about 300 floors
_FOR_PROBABILITIES = 6e-6  # of the capital and premium: a finer rounding costs more than following the survivors
_FIRST_BRACKET = 1e-3  # of the capital and premium: a coarser rounding is no quicker
_MOST_FINER = 8  # each time, since a bracket with a heavy jump shrinks at once when it leaves that out
# A bracket wider than both of these holds a jump that lists of totals place far more quickly.
_HEAVY_JUMP, _STEEPEST = 1e-4, 10  # a probability, and its fall for each share of the capital and premium
_USUAL_RUIN = 0.05  # the damping is chosen for this probability, and then serves from 1e-4 to 1
_SHORT = 2**17  # points of the claims' own lattice: one step then outweighs the accuracy, so near ties must be settled
_MOST_PERIODS = 100  # over more, the rounding errors add up to too much for any lattice that is quick


@dataclass(frozen=True, eq=False)
class RoundedWalk:
    total: Model  # of one period
    claims: RoundedSum
    income: float
    periods: int

    @staticmethod
    def of(walk: Walk) -> "RoundedWalk":
        total = walk.process.claim
        claims = RoundedSum.of([(source.counts, source.claim) for source in summed_sources(total)])
        if not (claims and walk.income > 0 and 0 < walk.steps <= _MOST_PERIODS):
            raise TooLarge
        return RoundedWalk(total, claims, walk.income, int(walk.steps))

    def ruin(self, capital: Array) -> Ruin:
        """Capitals in one stretch share a lattice, which is the claims' own where that is short enough."""
        found = Ruin(*np.zeros((2, len(capital))))
        stretches = np.array([stretch_of(one + self._earned) for one in capital.tolist()])
        for stretch in set(stretches.tolist()):
            here, (bottom, top) = stretches == stretch, (end - self._earned for end in ends_of(stretch))
            found.value[here], found.error[here] = self._ruin_within(capital[here], bottom, top)
        return found

    def _ruin_within(self, capital: Array, bottom: float, top: float) -> Ruin:
        span = self.claims.span
        if span and Rounding(span).points_to(top + self._earned) <= self._most_points / 2:
            return self._on_own_lattice(capital, bottom, top, span)
        lattice = self._lattice(bottom, top, _FOR_PROBABILITIES * (top + self._earned))
        if not lattice.error:
            raise TooLarge
        tail, barriers_off = self._tail(lattice.step, bottom, top), lattice.step / 2
        value, error = before_rounding(tail.at, capital / tail.step, lattice._replace(bias=lattice.bias + barriers_off))
        return Ruin(value, error + tail.noise)

    def _on_own_lattice(self, capital: Array, bottom: float, top: float, span: float) -> Ruin:
        points = np.floor(capital / span + ON_POINT)
        extras = np.maximum(capital - span * points, 0)
        tails = [self._tail(span, bottom, top, extra=extra) for extra in extras.tolist()]
        return Ruin(*np.array([(at(one.at, k), one.noise) for one, k in zip(tails, points, strict=True)]).T)

    def bracketed(self, capital: float, tolerance: Tolerance, finest: float) -> Ruin:
        """Ruin lies between its values at the capital plus and less the rounding error, which shrinks to `finest`."""
        allowed = _FIRST_BRACKET * (capital + self._earned)
        while True:
            bottom, top = capital - 3 * allowed, capital + 3 * allowed
            lattice = self._lattice(bottom, top, allowed)
            if not lattice.error:
                return self._on_own_lattice(np.array([capital]), bottom, top, lattice.step)
            tail, move = self._tail(lattice.step, bottom, top), lattice.error + lattice.step / 2
            most, least = tail.at((capital + np.array([-move, move])) / tail.step)
            found = Ruin(np.array([(most + least) / 2]), np.array([(most - least) / 2 + tail.noise]))
            if allowed <= finest or (excess := float(found.error[0] / tolerance(found.value)[0])) <= 1:
                return found
            if found.error[0] > max(_HEAVY_JUMP, _STEEPEST * allowed / (capital + self._earned)):
                raise TooLarge
            allowed = max(allowed / min(2 * excess, _MOST_FINER), finest)

    def capital(self, probability: float, accuracy: float, guess: float) -> float:
        """The least with this probability of ruin or a lower one, to this relative accuracy."""
        near = coarse_crossing(lambda top: self._tail(self._coarse_step(top), 0.0, top), probability, guess)
        if not near:
            raise TooLarge
        margin = self._coarse_error(near)
        bottom, top = near - margin, near + margin
        lattice = self._lattice(bottom, top, FOR_ROUNDING * accuracy * max(bottom, near / 2))
        amount, error = self._tail(lattice.step, bottom, top, probability).crossing(probability, lattice)
        if not error <= accuracy * amount < math.inf:
            raise TooLarge
        return tidied(amount if lattice.error else self._on_a_jump(amount, lattice.step, probability))

    def _on_a_jump(self, enough: float, span: float, probability: float) -> float:
        """On the claims' own lattice ruin jumps where some period's barrier reaches a point, within the last step."""
        earned = self.income * np.arange(1, self.periods + 1)
        past_a_point = np.maximum(earned - span * np.floor(earned / span + ON_POINT), 0)
        candidates = sorted({enough, *np.maximum(enough - past_a_point, 0).tolist()})

        def is_enough(capital: float) -> bool:
            tail = self._tail(span, 0.0, 0.0, probability, capital)
            if abs((ruin := at(tail.at, 0.0)) - probability) <= tail.noise:
                raise TooLarge
            return ruin < probability

        return candidates[bisect_left(candidates, True, hi=len(candidates) - 1, key=is_enough)]

    @property
    def _earned(self) -> float:
        return self.periods * self.income

    @property
    def _most_points(self) -> float:
        return min(_MOST_POINTS, _MOST_WORK / (self.periods + self.claims.work))

    def _coarse_step(self, top: float) -> float:
        return (top + self._earned) / COARSE_POINTS / 2

    def _coarse_error(self, capital: float) -> float:
        """As if every claim of a very bad run of periods were rounded the same way."""
        count = self.periods * sum(counts.mean for counts, _ in self.claims.sources)
        return self._coarse_step(4 * capital) * (2 * count + 20) / 2

    def _lattice(self, bottom: float, top: float, allowed: float) -> Rounding:
        bottom, top, most = bottom + self._earned, top + self._earned, self._most_points
        if self.claims.least_points(top, allowed, self.periods) > most:
            raise TooLarge
        if (lattice := self.claims.lattice_for(bottom, top, allowed, self.periods)).points_to(top) > most:
            raise TooLarge
        return lattice

    def _tail(self, step: float, bottom: float, top: float, level: float = _USUAL_RUIN, extra: float = 0.0) -> Tail:
        """Ruin from each capital on the lattice between two amounts, with `extra` added to it."""
        key = self.total.text, "rounded walk", self.income, self.periods, step, bottom, top, level, extra
        return CACHE.get(key, lambda: self._backwards(step, bottom, top, level, extra), lambda one: one.values.nbytes)

    def _backwards(self, step: float, bottom: float, top: float, level: float, extra: float) -> Tail:
        """A point stands for the capital and all the premium, less the claims so far. Part is not yet earned."""
        earned = np.floor((extra + self.income * np.arange(1, self.periods + 1)) / step + ON_POINT).astype(int)
        capitals = np.arange(max(math.floor(bottom / step) - 1, -earned[-1]), math.ceil(top / step) + 2)
        last = int(capitals[-1] + earned[-1])
        ring, noise = ring_for(last, level, WIDE_ROOM if step == self.claims.span and last <= _SHORT else ROOM)
        one_period = self.claims.transform(ring, step)
        at_once = ring.of_tail(one_period.copy())
        ruin, certain = ring.back(at_once.copy()), np.exp(-ring.decay * ring.points)
        for so_far in earned[-2::-1]:
            check_time()
            np.copyto(ruin, certain, where=ring.points < earned[-1] - so_far)
            later = ring.transform(ruin)
            later *= one_period
            later += at_once
            ruin = ring.back(later)
        values = ring.read(ruin, capitals + earned[-1])
        return Tail(step, int(capitals[0]), values, self.periods * (noise + max(values[0], 0) * ring.comes_round))
