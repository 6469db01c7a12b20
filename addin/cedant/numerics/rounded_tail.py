"""A falling probability of amounts that were rounded to a fine lattice, and what it says of the true amounts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cedant.numerics.arrays import Array
from cedant.numerics.ring import Ring

_STRETCHES = 4  # in each doubling of the amount
_OVERLAP = 1.02  # a table reaches so much beyond its stretch, since a coarse lattice only roughly tells which to take
FOR_ROUNDING = 0.9  # of the accuracy; the rest is for noise in the probabilities
# A ring is so much longer than the amounts read on it, lest its damping magnify rounding too much; or to settle a tie.
ROOM, WIDE_ROOM = 1.25, 3.0
_ROUNDING = 1e-15  # in a damped probability
USUAL_LEVEL, _LEAST_LEVEL = 1e-3, 1e-12  # of a tail, for choosing the damping
_MOST_LOOKS = 12  # doublings or halvings from a guess
_ROUGHNESS = 3.0  # an atom that rounding took across an amount bends the law by a third of its mass at least
_LOCAL_BIAS = 0.2  # of a total's rounding error: the years at one amount are not the stretch's average ones


class Rounding(NamedTuple):
    step: float
    error: float = 0.0  # how far rounding may move a total
    bias: float = 0.0  # and how far it does on average

    def points_to(self, top: float, room: float = ROOM) -> float:
        return room * top / self.step


class Tail(NamedTuple):
    """A falling probability at the points of a lattice, from the `first` on."""

    step: float
    first: int
    values: Array
    noise: float

    def first_within(self, level: float) -> float:
        """The first amount at which it is at most this level; infinite if it may lie outside these points."""
        if self.values[-1] > level or (self.first and self.values[0] <= level):
            return math.inf
        return (self.first + int((self.values <= level).argmax())) * self.step

    def crossing(self, level: float, lattice: Rounding) -> tuple[float, float]:
        """That amount, and how far rounding and noise could move it."""
        ends = [self.first_within(level + move) for move in (self.noise, 0.0, -self.noise)]
        if max(ends) == math.inf:
            return ends[1], math.inf
        shift = max(ends[1] - ends[0], ends[2] - ends[1])
        if lattice.error and shift:  # a rounded point's mass stands for a whole step, of which noise crosses a part
            fall = -float(np.diff(self.at(ends[1] / self.step + np.array([-1, 1])))[0])
            shift -= self.step * max(1 - 2 * self.noise / max(fall, self.noise), 0.0)
        return ends[1], lattice.error + shift

    def at(self, places: Array) -> Array:
        """So many steps from 0, on a straight line between two points."""
        places = np.clip(places - self.first, 0, len(self.values) - 1)
        below = np.minimum(places.astype(int), len(self.values) - 2)
        return self.values[below] + (places - below) * (self.values[below + 1] - self.values[below])


def ring_for(last: int, level: float, room: float = ROOM) -> tuple[Ring, float]:
    """A ring for a tail that comes round at this level, and the tail's noise at the last point."""
    damping = math.log(max(level, _LEAST_LEVEL) / _ROUNDING) / (1 + 1 / room)  # what comes round is like the rounding
    ring = Ring(math.ceil(room * (last + 1)), damping)
    return ring, _ROUNDING * math.exp(ring.decay * last) + level * ring.comes_round


def coarse_crossing(tail_to: Callable[[float], Tail], level: float, guess: float) -> float:
    """About where a tail falls to the level, from coarse lattices up to powers of 2; 0 if they cannot tell."""
    top = 2.0 ** math.ceil(math.log2(1.5 * guess))
    for _ in range(_MOST_LOOKS):
        if top / 4 <= (found := tail_to(top).first_within(level)) < math.inf:
            return found
        top = 2 * top if found == math.inf else top / 2
    return 0.0


def before_rounding(tail: Callable[[Array], Array], places: Array, lattice: Rounding) -> tuple[Array, Array]:
    """The true tail and its error. As many totals were rounded across a place each way, where the tail is straight."""
    reach = math.ceil(lattice.error / lattice.step) + 1
    around = tail(np.rint(places)[:, None] + np.arange(-reach, reach + 1))
    rough = np.abs(around - np.linspace(around[:, 0], around[:, -1], 2 * reach + 1, axis=1)).max(axis=1)
    slope = np.abs(around[:, 0] - around[:, -1]) / (2 * reach * lattice.step)
    return tail(places), _ROUGHNESS * rough + slope * (lattice.bias + _LOCAL_BIAS * lattice.error)


def stretch_of(amount: float) -> int:
    """Amounts in one stretch share a lattice."""
    return math.ceil(_STRETCHES * math.log2(amount))


def ends_of(stretch: int) -> tuple[float, float]:
    return 2 ** ((stretch - 1) / _STRETCHES) / _OVERLAP, 2 ** (stretch / _STRETCHES) * _OVERLAP
