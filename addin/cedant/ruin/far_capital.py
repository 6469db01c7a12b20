"""Endless ruin of a heavy-tailed walk, from a capital so large that no lattice could reach it and show one step.

With φ the transform of a step and d its mean fall, the highest loss has the transform d s E[e^(sY)] / (φ(s) - 1)
(Wiener and Hopf). Y is how far the surplus overshoots a distant level on its way up. Seen from so large a capital it
only shifts the amount by its mean, which a short lattice gives.
"""

import math
from functools import partial

import numpy as np
from scipy import special

from cedant.models.transform import transform_on
from cedant.numerics.arrays import Array
from cedant.numerics.cache import CACHE
from cedant.numerics.contour import Contour
from cedant.numerics.filtered_inversion import Band
from cedant.ruin.lattice import TooLarge
from cedant.ruin.lumps import bulk_start, summed_sources
from cedant.ruin.process import Ruin
from cedant.ruin.refinement import extrapolated
from cedant.ruin.walk import Walk
from cedant.ruin.walk_tables import Tables

_FAR = 200  # times the largest gain in one step: the contour's waves are then longer than any such gain
_RARE_WAIT = 1e-6  # longer waits move the overshoot by far less than the accuracy of so large a capital
_FREQUENCIES = 2**8
_WAIT_MOMENTS = 4  # the wait's transform is its first three cumulants, so a fourth must exist
_SHIFT_ERROR = 1e-4  # of that gain, which is then within 1e-6 of the capital
_TRANSFORM_ROUNDING = 20  # a transform by quadrature has this many times the rounding error of a single operation


def from_far_capital(walk: Walk, capital: Array) -> Ruin:
    claim, waiting = walk.process.claim, walk.process.waiting
    is_heavy = walk.horizon == math.inf and claim.tail_index < math.inf and claim.support[0] >= 0
    if not is_heavy or waiting.tail_index <= _WAIT_MOMENTS or walk.span:
        raise TooLarge
    if not 0 < _FAR * _largest_gain(walk) <= capital.min():
        raise TooLarge
    if any(source.claim.precision.noise for source in summed_sources(claim)):
        raise TooLarge
    shift, shift_error = CACHE.get((walk, "overshoot"), lambda: _mean_overshoot(walk), lambda _: 100)
    found, bands = Ruin(*np.zeros((2, len(capital)))), np.frexp(capital)[1] + 2
    for band in set(bands.tolist()):
        table = CACHE.get((walk, "far", band), partial(_inverted, walk, band, shift), lambda one: one.nbytes)
        here = bands == band
        below, (value, error, _), above = (table.read(capital[here] + move, "survival") for move in (-shift, 0, shift))
        # The overshoot's own spread is about its mean, and counts through the curvature.
        spread = np.abs(below.value + above.value - 2 * value)
        found.value[here] = value
        found.error[here] = error + spread + np.abs(below.value - above.value) * shift_error / (2 * shift)
    return found


def _largest_gain(walk: Walk) -> float:
    """In one step, all but always. A very long wait counts however rare it is, if it shows in the third moment."""
    waiting = walk.process.waiting
    longest = waiting.hints.rough_quantile(_RARE_WAIT)
    if waiting.variance:
        longest = max(longest, waiting.mean + waiting.third_central / waiting.variance)
    return walk.premium * longest - bulk_start(walk.process.claim)


def _mean_overshoot(walk: Walk) -> tuple[float, float]:
    gain = _largest_gain(walk)

    def on_step(step: float) -> Ruin:
        return Ruin(np.array([Tables(walk).mean_overshoot(step, gain) / gain]), np.zeros(1))

    value, error = extrapolated(on_step, min(walk.first_step, gain / 4), 1, lambda share: 0 * share + _SHIFT_ERROR)
    return (gain * float(value[0]), gain * float(error[0])) if value[0] > 0 else (gain / 2, gain)


def _inverted(walk: Walk, band: int, shift: float) -> Band:
    contour, waiting = Contour(math.ldexp(1.0, band), _FREQUENCIES), walk.process.waiting
    s, earned = contour.s, walk.premium * contour.s
    sources = summed_sources(walk.process.claim)
    of_claim = sum(source.counts.log_pgf(transform_on(source.claim, contour)) for source in sources)
    of_wait = earned * (waiting.mean + earned * (waiting.variance / 2 + earned * waiting.third_central / 6))
    less_one = special.expm1(of_claim + of_wait)
    highest = walk.fall * s * np.exp(s * shift) / less_one
    return Band(contour, (1 - highest) / s, _TRANSFORM_ROUNDING * np.abs(highest * of_wait / less_one / s), None)
