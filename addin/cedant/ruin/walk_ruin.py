"""Ruin at period ends, under any waiting times, or with claims of either sign: which algorithm serves which walk."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cedant.numerics.arrays import Array
from cedant.ruin.far_capital import from_far_capital
from cedant.ruin.lattice import ON_POINT, TooLarge
from cedant.ruin.lumps import is_lumpy
from cedant.ruin.process import Ruin, Tolerance
from cedant.ruin.recursion import MOST_WORK, on_own_lattice
from cedant.ruin.refinement import best_of, by_octave, extrapolated, point_values
from cedant.ruin.rounded_walk import RoundedWalk
from cedant.ruin.survivors import LEVELS, Level, Survivors
from cedant.ruin.walk import DEPTH, Walk
from cedant.ruin.walk_tables import MOST_STEPS, Tables

_WORK = (2**20, 2**24, MOST_WORK)  # points times claims on the claims' own lattice: about 10, 150 and 600 floors
_FIRST_POINTS = 2**11  # up to the capital, at most
_REACHES = (2**6, 2**10)  # in first steps. A capital far beyond one first asks whether ruin is negligible there
_STAIRS_SEEN = 32  # a lattice this much finer than the claims' own shows each of their steps
_COARSE = 1000  # a walk with fewer points within the spread of a step is factorised on its own lattice
_NO_MASS = 1e-11


def walk_ruin(walk: Walk, capital: Array, tolerance: Tolerance) -> Ruin:
    if walk.steps == 0:
        return Ruin(*np.zeros((2, len(capital))))
    if walk.steps == 1:
        return Ruin(walk.process.claim.sf(capital + walk.income), np.zeros(len(capital)))
    if walk.last_step == 1:
        return Ruin(np.zeros(len(capital)), np.full(len(capital), math.exp(-DEPTH)))
    return by_octave(capital, 16 * walk.first_step, lambda top, some: _Octave(walk, top, tolerance).ruin(some))


@dataclass(frozen=True)
class _Octave:
    """Capitals up to `top`, which share their tables."""

    walk: Walk
    top: float
    tolerance: Tolerance

    def ruin(self, capital: Array) -> Ruin:
        walk = self.walk
        far = partial(from_far_capital, walk)
        if not walk.process.fixed_wait:
            return best_of([far, self._on_lattices], capital, self.tolerance)
        cheap, middling, dear = (partial(on_own_lattice, walk, self.top, most_work=work) for work in _WORK)
        attempts: list[Callable[[Array], Ruin]]
        grids = [partial(self._by_survivors, level) for level in LEVELS]
        if not is_lumpy(walk.process.claim):
            attempts = [self._on_lattices, *(grids if len(walk.atoms) > 1 or walk.horizon < math.inf else [])]
        elif walk.span and walk.span > walk.scale / _COARSE and min(walk.steps, walk.last_step) > MOST_STEPS:
            attempts = [self._on_lattices, dear, *grids]
        else:  # the cheapest first
            attempts = [cheap, *grids[:3], self._by_rounding, middling, self._if_long_on_lattice, *grids[3:], dear]
            if not walk.process.claim.is_discrete:  # the claims with a density smooth the lumps
                attempts.insert(5, self._on_lattices)
        return best_of([far, *attempts], capital, self.tolerance)

    def _by_rounding(self, capital: Array) -> Ruin:
        return RoundedWalk.of(self.walk).ruin(capital)

    def _if_long_on_lattice(self, capital: Array) -> Ruin:
        if min(self.walk.steps, self.walk.last_step) <= MOST_STEPS:
            raise TooLarge
        return self._on_walk_lattice(capital, self.top + 8 * self.walk.first_step)

    def _on_walk_lattice(self, capital: Array, top: float) -> Ruin:
        """Exact, where the claims and the premium share a unit."""
        if not (span := self.walk.span):
            raise TooLarge
        table = _tables(self.walk).table(span, max(top, 16 * span))
        return Ruin(*(column[(capital / span + ON_POINT).astype(int)] for column in table))

    def _by_survivors(self, level: Level, capital: Array) -> Ruin:
        walk = self.walk
        survivors = Survivors(walk.process.claim, walk.income, min(walk.steps, walk.last_step))
        return Ruin(*np.array([survivors.ruin(one, level, self.tolerance, self._later) for one in capital.tolist()]).T)

    def _later(self, states: list[tuple[int, Array, Array]], tolerance: Tolerance) -> Ruin:
        """The tables' mean over the survivors' surpluses, which evens out what the tables miss."""
        walk, first = self.walk, self.walk.scale / 4
        largest = max(surplus[np.abs(masses) > _NO_MASS].max(initial=first) for _, surplus, masses in states)
        top = first * 2 ** math.ceil(math.log2(min(largest, walk.ample) / first + 8))

        def on_step(step: float) -> Ruin:
            found = Ruin(*np.zeros((2, len(states))))
            for i, (periods, surplus, masses) in enumerate(states):
                means, errors = _tables(replace(walk, horizon=walk.horizon - periods * walk.process.fixed_wait)).table(
                    step, top
                )
                middles = np.r_[-top, step * (np.arange(len(means)) + 0.5)]
                means = np.r_[means[0] + (means[0] - means[1]) * (top / step + 0.5), means]  # a straight line below 0
                found.value[i], found.error[i] = masses @ np.interp(surplus, middles, means), errors.max()
            return found

        return extrapolated(on_step, first, len(states), tolerance)

    def _on_lattices(self, capital: Array) -> Ruin:
        """Where ruin is negligible at a much smaller capital, that is all there is to know."""
        for reach in _REACHES:
            if 16 * (top := reach * self.walk.first_step) < self.top:
                nearer = replace(self, top=top)._within(np.array([top]))
                if (bound := nearer.error[0] + abs(nearer.value[0])) <= self.tolerance(np.zeros(1))[0] / 100:
                    return Ruin(np.zeros(len(capital)), np.full(len(capital), bound))
        return self._within(capital)

    def _within(self, capital: Array) -> Ruin:
        walk, tables, span = self.walk, _tables(self.walk), self.walk.process.claim.span
        # Only a far tail can ruin from a large capital or under a large margin, and a coarse lattice holds that.
        margin = walk.fall if walk.horizon == math.inf else 0.0
        coarse = max(self.top / _FIRST_POINTS, margin / 16 if walk.ample == math.inf else 0.0, walk.first_step)
        first = walk.first_step * 2 ** math.floor(math.log2(coarse / walk.first_step))
        top = self.top + 8 * first  # room for a stencil

        def on_step(step: float) -> Ruin:
            means, errors = tables.table(step, top)
            value, error = point_values(means, capital / step, self._smeared(step))
            cells = (capital / step).astype(int)
            if span and walk.process.waiting.is_discrete and step > span / _STAIRS_SEEN:
                error = error + np.abs(means[cells + 1] - means[cells]) * span / step
            return Ruin(value, error + errors[cells])

        with suppress(TooLarge):
            return self._on_walk_lattice(capital, top)
        return extrapolated(on_step, first, len(capital), self.tolerance)

    def _smeared(self, step: float) -> float:
        """The mass of the step's atoms that miss the lattice."""
        if not self.walk.process.waiting.is_discrete:
            return 0.0
        position = (self.walk.atoms.values - self.walk.income) / step
        aligned = self.walk.atoms.masses[np.abs(position - np.rint(position)) < 1e-7].sum() * bool(
            self.walk.process.fixed_wait
        )
        return float((1.0 if self.walk.process.claim.is_discrete else self.walk.atoms.total) - aligned)


def _tables(walk: Walk) -> Tables:
    is_forever = walk.horizon < math.inf and walk.is_as_good_as_forever
    return Tables(replace(walk, horizon=math.inf) if is_forever else walk)
