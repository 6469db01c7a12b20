"""Ruin of a random walk from each point of a lattice that keeps the step's mean.

That is the true probability's mean over the next cell, with an error in the square of the spacing.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from cedant.numerics.arrays import Array, at
from cedant.numerics.cache import CACHE
from cedant.ruin.lattice import ON_POINT, PointMasses, TooLarge, on_lattice
from cedant.ruin.process import Ruin
from cedant.ruin.recursion import stepped
from cedant.ruin.time_inversion import aliasing, bromwich, ripples
from cedant.ruin.walk import DEPTH, Walk
from cedant.ruin.wiener_hopf import Circle

MOST_STEPS = 500  # a longer horizon is quicker through its transform
_FEW_STEPS = 30  # a walk that is over so soon is quicker step by step
_MOST_POINTS, _MOST_WORK = 2**21, 2**24
_SETTLED = 1e-7  # a tenth of the usual accuracy, at which a dear table is not refined further
_GAINS_IN_PERIOD = 256  # the factor of the gains then dies out far within half the period
_USELESS = 0.01


@dataclass(frozen=True)
class Tables:
    walk: Walk

    def table(self, step: float, top: float) -> Ruin:
        walk = self.walk

        def compute() -> Ruin | None:
            count = math.ceil(top / step)
            try:
                steps = walk.last_step if walk.process.fixed_wait and walk.last_step < _FEW_STEPS else walk.steps
                if (steps := min(steps, walk.steps)) > MOST_STEPS:
                    return (self._endless if walk.horizon == math.inf else self._transformed)(step, count)
                found = stepped(walk, step, count, walk.income, np.zeros(int(steps), int))
                return Ruin(found, np.full(count, math.exp(-DEPTH)))
            except TooLarge:
                return None

        found = CACHE.get((self, step, top), compute, lambda table: 2 * table.value.nbytes if table else 0)
        if found is None:
            raise TooLarge
        return found

    def _waits(self, step: float, longest: float) -> tuple[Array, Array, Array]:
        """The points that a wait's premium takes off the loss, with their masses and the waits."""
        waiting = self.walk.process.waiting
        if self.walk.process.fixed_wait:  # the premium goes with the claim
            return np.zeros(1, int), np.ones(1), np.array([self.walk.process.fixed_wait])
        if waiting.is_discrete and len(waiting.atoms):
            times, masses = np.minimum(waiting.atoms.values, longest), waiting.atoms.masses
        else:
            pace = self.walk.scale / waiting.hints.typical  # a small premium must not blur the time
            tick = step / (self.walk.premium * math.ceil(pace / self.walk.premium / 2) if self.walk.premium else pace)
            lattice = on_lattice(waiting, tick, 0.0, min(longest, waiting.hints.rough_quantile(1e-14)))
            times, masses = lattice.points * tick, lattice.masses
        points, share = np.divmod(times * self.walk.premium / step + ON_POINT, 1)
        share = np.where(share < 1e-7, 0.0, share - ON_POINT)
        masses = np.r_[masses * (1 - share), masses * share]
        return -np.r_[points, points + 1].astype(int)[masses != 0], masses[masses != 0], np.tile(times, 2)[masses != 0]

    def _claims(self, step: float, size: int) -> PointMasses:
        return on_lattice(self.walk.process.claim, step, -step * size / 8, step * size / 2, self.walk.income)

    def mean_overshoot(self, step: float, gain: float) -> float:
        """Of the surplus past a distant level. `gain` is about the most that it gains in one step."""
        size = 2 ** math.ceil(math.log2(_GAINS_IN_PERIOD * gain / step))
        while size <= _MOST_POINTS:
            circle, claims = Circle(size, real=True), self._claims(step, size)
            points, masses, _ = self._waits(step, step * size / 16 / self.walk.premium)
            steps = circle.transform(claims.points, claims.masses) * circle.transform(points, masses)
            if math.isfinite(found := circle.mean_overshoot(steps)):
                return step * found
            size *= 4
        raise TooLarge

    def _endless(self, step: float, count: int) -> Ruin:
        """The period is doubled until that makes no difference."""

        def on_period(size: int) -> Array:
            circle, claims = Circle(size, real=True), self._claims(step, size)
            points, masses, _ = self._waits(step, step * size / 16 / max(self.walk.premium, 1e-300))
            cut = self.walk.income + step * size / 2
            beyond = at(self.walk.process.claim.excess, cut) if cut < self.walk.process.claim.hints.extent[1] else 0.0
            drift = -(claims.points @ claims.masses + points @ masses + beyond / step)
            if drift <= 0:
                return np.full(count, np.nan)
            steps = circle.transform(claims.points, claims.masses) * circle.transform(points, masses)
            return circle.tail(1 - circle.endless_maximum(steps, drift), count)

        size = 2 ** math.ceil(math.log2(max(4 * count, 32 * self.walk.scale / step, 64)))
        if 2 * size > _MOST_POINTS:
            raise TooLarge
        found = on_period(size)
        while True:
            size, shorter = 2 * size, found
            found = on_period(size)
            error = 2 * np.nan_to_num(np.abs(found - shorter), nan=1.0).max()
            if size == _MOST_POINTS and error > _USELESS:
                raise TooLarge
            if error < _SETTLED / 100 or (error < _SETTLED and size > 2**16) or size == _MOST_POINTS:
                return Ruin(np.nan_to_num(found), np.full(count, error))

    def _transformed(self, step: float, count: int) -> Ruin:
        """E[e^(-q × time of ruin)] is the chance of ruin for a walk that dies at the rate q."""
        span = self.walk.process.waiting.span or 0.0
        horizon = math.floor(self.walk.horizon / span + ON_POINT) * span if span else self.walk.horizon
        if horizon < self.walk.process.waiting.support[0] or not horizon:
            horizon, span = self.walk.horizon, 0.0
        needed = max(4 * count, 2 * self.walk.rise / step)
        if needed * 48 > _MOST_WORK:
            raise TooLarge
        size = 16 * fft.next_fast_len(math.ceil(needed / 16), real=True)
        circle, claims = Circle(size, real=False), self._claims(step, size)
        claim = circle.transform(claims.points, claims.masses)
        points, masses, times = self._waits(step, 3 * horizon)
        count_of_waits = horizon / at(self.walk.process.waiting.lev, horizon)
        beats, strengths = np.zeros((2, 0)) if span else ripples(self.walk.process.waiting, count_of_waits)
        for terms in (48, 144, 432):
            q, weights = bromwich(horizon, terms, 1, span)
            sums = np.zeros((4, size), complex)
            for rate, weight in zip(q, weights.T, strict=True):
                wait = (
                    np.exp(-rate * times)
                    if self.walk.process.fixed_wait
                    else circle.transform(points, masses, rate * times)
                )
                maximum = circle.maximum(np.log(1 - claim * wait), -masses @ np.expm1(-rate * times))
                sums += weight[:, None] * (1 - maximum)
            rows = circle.tail(sums, count)
            blur = (beats * strengths * (beats < 10 * horizon / terms)).max(initial=0.0) / 4
            error = 2 * np.abs(rows[1:3] - rows[0]).max(axis=0) + np.abs(rows[3]) * blur
            if error.max() < _SETTLED or 3 * terms * size > _MOST_WORK / 4:
                break
        return Ruin(rows[0], error + aliasing(1))
