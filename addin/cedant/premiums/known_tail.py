"""A model's survival function with its error, as far out as it can be trusted."""

import math
from functools import cached_property

import numpy as np

from cedant.engines.inversion.automatic import Automatic
from cedant.engines.inversion.bands import LEVELS
from cedant.errors import NoAnswer
from cedant.models.base import Model
from cedant.models.discrete import Discrete, Lattice
from cedant.models.hints import LARGEST_AMOUNT
from cedant.numerics.arrays import Array
from cedant.numerics.quadrature import graded_towards
from cedant.premiums.blurred_sum import has_many_jumps, is_ragged, smoothed
from cedant.premiums.structure import law_of, laws_in

SMALLEST_TAIL = 1e-290  # below this a probability loses digits to underflow
_TRUSTED = 3  # a probability counts as known while it is this many times its error
_MOST_STEPS = 2**20  # of a staircase that is summed step by step
_CHEAP_LEVELS = 4  # of the automatic grid
_RELATIVE_AIM = 1e-7  # a tenth of the accuracy that a premium is asked for
_AT_THE_TOP = 1e-12  # an amount this near the top, relatively, is clear of an atom there and misses nothing else


class KnownTail:
    """`amounts` runs from the law's origin to the last amount at which its survival function is known."""

    def __init__(self, model: Model) -> None:
        self.law = law_of(model)
        self.noise = self.law.precision.noise
        self.origin, self.top = self.law.hints.bulk_start, self.law.support[1]
        self.grids: list[Array] = []  # of a ragged sum, the finest first
        if isinstance(self.law, Automatic) and (is_ragged(self.law) or has_many_jumps(self.law)):
            self.grids = [smoothed(self.law, size, self.top) for size in (2**15, 2**14, 2**13)]
        elif any(map(is_ragged, laws_in(self.law))):
            raise NoAnswer(
                "The model holds a total of few claims from many values, which has too many jumps for this "
                "principle. Fit the claims with CED_FIT, or put them on a lattice with CED_DISCRETISE."
            )
        self.amounts, self.tails, self.errors = self._scan()

    @property
    def is_whole(self) -> bool:
        """Whether it is known all the way to the top of the support."""
        last = self.amounts[-1]
        return bool(self.top - last <= 10 * _AT_THE_TOP * max(abs(last), last - self.origin))

    def read(self, x: Array) -> tuple[Array, Array]:
        if self.grids:
            tops, tail, error = self.grids[0]
            cells = tops.searchsorted(x)
            return np.r_[tail, 0.0][cells], np.r_[error, 0.0][cells]
        if isinstance(self.law, Automatic):
            return _refined(self.law, x)
        return np.clip(self.law.sf(x), 0, 1), np.full(len(x), self.noise)

    def _scan(self) -> Array:
        end, extra = self.law.hints.extent[1], np.empty(0)
        if self.noise:  # a sum's extent is only a guess
            extra = self.origin + (end - self.origin) * 2.0 ** np.arange(0, 10, 0.25)
            end = min(float(extra[-1]), self.top, LARGEST_AMOUNT)
        if end == self.top:  # close in on the top, and stop short of an atom there
            extra = np.r_[extra, graded_towards(end, self.origin - end)]
            end -= _AT_THE_TOP * max(abs(end), end - self.origin)
        edges = self.law.hints.edges(self.origin, max(end, self.origin), extra)

        def known(x: Array) -> Array:
            tail, error = self.read(x)
            return np.array([x, tail, error])[:, np.logical_and.accumulate(tail > _TRUSTED * error + SMALLEST_TAIL)]

        found = []
        for chunk in np.array_split(edges, 1 + len(edges) // 16 if self.noise else 1):
            found.append(known(chunk))
            if found[-1].shape[1] < len(chunk):
                break
        scanned = np.hstack(found)
        if 0 < (count := scanned.shape[1]) < len(edges):
            scanned = np.hstack([scanned, known(np.linspace(edges[count - 1], edges[count], 34)[1:-1])])
        if scanned.shape[1] < 2:
            raise NoAnswer("The model's claims are too rare for this principle. Use exponential, variance or sd.")
        return scanned

    @cached_property
    def stairs(self) -> tuple[Array, Array, Array] | None:
        """Where a staircase falls, with its height and error before each fall, unless it has too many."""
        # Other laws take their span from their atoms, which may be only some of the steps.
        has_span = isinstance(self.law, Automatic | Lattice) or self.law.hints.is_listed
        end, span = self.amounts[-1], self.law.span if has_span else None
        if isinstance(self.law, Discrete):
            falls = self.law.atoms.values
        elif span and (end - self.origin) / span < _MOST_STEPS:
            falls = span * np.arange(math.floor(self.origin / span), end / span + 1)
        else:
            return None
        falls = np.r_[falls[(falls > self.origin) & (falls < end)], end]
        middles = (np.r_[self.origin, falls[:-1]] + falls) / 2
        if isinstance(self.law, Automatic):  # the last level is the lattice itself
            return falls, *self.law.estimate(middles, "survival", len(LEVELS) - 1)[:2]
        return falls, *self.read(middles)


def _refined(law: Automatic, x: Array) -> tuple[Array, Array]:
    """Probabilities to a relative accuracy, as far as that is cheap. The law itself only promises an absolute one."""
    tail, error = np.zeros(len(x)), np.where(x < law.support[1], np.inf, 0.0)
    todo = np.flatnonzero(error)
    for level in range(_CHEAP_LEVELS):
        found = law.estimate(x[todo], "survival", level)
        better = found.error < error[todo]
        tail[todo[better]], error[todo[better]] = found.value[better], found.error[better]
        if not len(todo := todo[found.error > np.maximum(_RELATIVE_AIM * found.value, 30 * found.rounding)]):
            break
    return tail, error
