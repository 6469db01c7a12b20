"""Quantiles and probabilities of a ragged sum, from its rounded claims.

Each stretch of amounts has a lattice of its own, which is made only when a level of the automatic grid would cost more.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cedant.engines.inversion.bands import ATOMS_LEVEL, LEVELS, Invertible
from cedant.engines.inversion.rounded import COARSE_POINTS, MOST_POINTS, RoundedSum
from cedant.models.collective import DEFAULT_ACCURACY
from cedant.models.hints import SMALLEST_AMOUNT
from cedant.numerics.arrays import Array, Estimate, at
from cedant.numerics.atoms import FUZZ, tidied
from cedant.numerics.cache import CACHE
from cedant.numerics.rounded_tail import (
    FOR_ROUNDING,
    ROOM,
    USUAL_LEVEL,
    WIDE_ROOM,
    Rounding,
    Tail,
    before_rounding,
    coarse_crossing,
    ends_of,
    stretch_of,
)

FOR_PROBABILITIES = (1e-3, 1e-4, 2e-5, 4e-6, 1e-6, 5e-7, 5e-7)  # the accuracy of amounts that each level can afford
_FURTHER_ON = 1.5  # times the top: short of twice that by all that a coarse lattice can lose
_PROBABILITY_WORK = 3  # a probability takes two tables, and a level of the grid is likelier to settle it


class Rounded(NamedTuple):
    amount: float
    error: float
    step: float


@dataclass(frozen=True)
class RoundedTables:
    total: Invertible
    claims: RoundedSum
    accuracy: float

    def quantile(self, q: float, level: int) -> Rounded | None:
        """None where the claims cannot be rounded finely enough for the work of this level."""
        most, guess, span = self._most_points(level), self.total.hints.rough_quantile(q), self.claims.span
        if not guess > 0 or self.claims.least_points(guess, self.accuracy * guess) > most:
            return None
        if not (near := coarse_crossing(self._coarse, q, guess)):
            return None
        if not (lattice := self._lattice(stretch := stretch_of(near), most)):
            return None
        amount, error = (tail := self._table(stretch, lattice)).crossing(q, lattice)
        is_tie = self.accuracy * amount < error
        if is_tie and lattice.points_to(ends_of(stretch)[1], WIDE_ROOM) <= min(most, MOST_POINTS):
            amount, error = (tail := self._table(stretch, lattice, WIDE_ROOM)).crossing(q, lattice)
        if not error <= self.accuracy * amount < math.inf:
            return None
        if level and error and self._is_lump(tail, amount, error):
            if atom := self._atom_at(tail, q, amount, error, level):
                return Rounded(tidied(atom), error, tail.step)
            if self.accuracy <= DEFAULT_ACCURACY and level <= ATOMS_LEVEL:
                return None  # the grid may yet name it; at a higher level that would take seconds
        return Rounded(tidied(round(amount / span) * span if span else amount), error, tail.step)

    def survival(self, x: Array, level: int) -> Estimate:
        """The error is infinite where the claims cannot be rounded finely enough for the work of this level."""
        found, most = Estimate(np.zeros(len(x)), np.full(len(x), np.inf), np.zeros(len(x))), self._most_points(level)
        stretches = np.array([stretch_of(max(one, SMALLEST_AMOUNT)) for one in x.tolist()])
        for stretch in set(stretches[x > 0].tolist()):
            if lattice := self._lattice(stretch, most / _PROBABILITY_WORK):
                found.put(stretches == stretch, self._read(x[stretches == stretch], stretch, lattice))
        return found

    def _read(self, x: Array, stretch: int, lattice: Rounding) -> Estimate:
        """The years that rounding leaves where they are, such as those of round amounts, are read exactly."""
        whole, last_point = self._table(stretch, lattice), np.floor(x / lattice.step * (1 + FUZZ))
        if not lattice.error:
            return Estimate(whole.at(last_point), *np.full((2, len(x)), whole.noise))
        unmoved, span = self._table(stretch, lattice, only_unmoved=True), self.claims.span
        between = (np.floor(x / span * (1 + FUZZ)) + 0.5) * span if span else x
        moved, error = before_rounding(lambda k: whole.at(k) - unmoved.at(k), between / lattice.step - 0.5, lattice)
        return Estimate(unmoved.at(last_point) + moved, error + whole.noise + unmoved.noise, np.zeros(len(x)))

    def _most_points(self, level: int) -> float:
        return LEVELS[level].rounded / self.claims.work

    def _coarse(self, top: float) -> Tail:
        return self._kept(("coarse", top), lambda: self.claims.tail(top / COARSE_POINTS / 2, 0.0, top, USUAL_LEVEL))

    def _lattice(self, stretch: int, most_points: float) -> Rounding | None:
        (bottom, top), most_points = ends_of(stretch), min(most_points, MOST_POINTS)
        allowed = FOR_ROUNDING * self.accuracy * bottom
        if self.claims.least_points(top, allowed) > most_points:
            return None
        lattice = CACHE.figure(
            self.total.text, ("rounding", stretch, self.accuracy), lambda: self.claims.lattice_for(bottom, top, allowed)
        )
        return lattice if lattice.points_to(top) <= most_points else None

    def _table(self, stretch: int, lattice: Rounding, room: float = ROOM, only_unmoved: bool = False) -> Tail:
        def table() -> Tail:
            bottom, top = ends_of(stretch)
            coarse = self._coarse(2.0 ** math.ceil(math.log2(_FURTHER_ON * top)))
            further_on = abs(at(coarse.at, _FURTHER_ON * top / coarse.step)) + coarse.noise
            return self.claims.tail(lattice.step, bottom, top, further_on, room, only_unmoved)

        return self._kept((stretch, lattice, room, only_unmoved), table)

    def _kept(self, what: Hashable, table: Callable[[], Tail]) -> Tail:
        return CACHE.get((self.total.text, "rounded", what), table, lambda tail: tail.values.nbytes)

    def _is_lump(self, tail: Tail, amount: float, error: float) -> bool:
        """Whether so much more lies here than beside it that it may be an atom whose exact amount is promised."""
        left, here, right = -np.diff(tail.at((amount + error * np.array([-6, -2, 2, 6])) / tail.step))
        return bool(here - min(left, right) > self.accuracy / 2)

    def _atom_at(self, tail: Tail, q: float, amount: float, error: float, level: int) -> float:
        """The exact amount of a listed atom whose jump holds the probability, or 0."""
        ends = amount + error * np.array([-2, 2])
        nearby, (before, after) = self.total.parts(min(level, ATOMS_LEVEL)).near(*ends), tail.at(ends / tail.step)
        if not len(atoms := nearby.jumps(*ends)):
            return 0.0
        masses = nearby.evaluate(atoms := np.unique(atoms), "mass")
        if (unlisted := before - after - masses.sum()) < -2 * tail.noise:  # rounding took one out of this range
            return 0.0
        tails = before - masses.cumsum() - unlisted * (atoms - ends[0]) / np.ptp(ends)
        first = int((tails <= q).argmax())
        is_held = tails[first] <= q < tails[first] + masses[first]
        is_sure = tails[first] + unlisted <= q < tails[first] + masses[first] - unlisted
        return float(atoms[first]) if is_held and abs(atoms[first] - amount) <= error / (1 if is_sure else 2) else 0.0
