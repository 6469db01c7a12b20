"""The survival function of a sum that has too many jumps to follow one by one, such as a few claims from a sample.

The inversion's filter blurs each jump but keeps the area under it, so an integral converges long before any one value.
The heaviest jumps stay sharp, since a distortion weighs the two sides of a blur unequally.
"""

import numpy as np
from scipy import special

from cedant.engines.inversion.automatic import Automatic
from cedant.engines.inversion.bands import ATOMS_LEVEL, HIGHEST_BAND
from cedant.models.base import Model
from cedant.models.transform import transform_on
from cedant.numerics.arrays import Array, at
from cedant.numerics.atoms import Atoms
from cedant.numerics.contour import Contour
from cedant.numerics.filtered_inversion import Band

_MOST_SHIFTS = 100  # a piece with more is too slow to read at the thousands of amounts that an integral needs
_MOST_JUMPS = 2**17  # an adaptive rule would close in on each of them
_MOST_SHARP = 2**13  # jumps in one band
_AROUND_BAND = 0.3  # of its top, from its middle: the blur of a jump just outside it reaches in


def has_many_jumps(law: Automatic) -> bool:
    return (
        sum(len(piece.shifts) * len(piece.part) for piece in law.pieces if isinstance(piece.part, Atoms)) > _MOST_JUMPS
    )


def is_ragged(law: Model) -> bool:
    return isinstance(law, Automatic) and any(len(piece.shifts) > _MOST_SHIFTS for piece in law.pieces)


def smoothed(law: Automatic, size: int, end: float) -> Array:
    """Rows: each cell's top, its value, and the rounding error in that. It stops at `end`, or in noise."""
    origin, atoms = law.window.origin, law.parts(ATOMS_LEVEL).atoms
    first = max(law.window.lowest_band, int(at(law.band_of, 1e-5 * min(law.hints.typical, law.mean - origin))))
    start = law.band_top(first - 1)
    # Below the first band there is next to nothing, or else a lattice's first steps, which are read one by one.
    steps = round((start - origin) / law.span) if law.span and first == law.window.lowest_band else 1
    edges = np.linspace(origin, start, min(steps, _MOST_SHARP) + 1)
    found = [np.vstack([edges[1:], *law.estimate((edges[:-1] + edges[1:]) / 2, "survival", 0)[:2]])]
    for band in range(first, HIGHEST_BAND):
        reach = law.band_top(band) - origin
        matters = reach > 1e-2 * law.hints.typical and found[-1][1, -1] > 1e-5
        contour = Contour(4 * reach, size if matters else size // 16)
        exponent = transform_on(law, contour)
        less_one = special.expm1(exponent + contour.s * origin)
        scale = (np.abs(less_one) + np.abs((less_one + 1) * exponent)) / np.abs(contour.s)
        heavy = atoms.where(np.abs((atoms.values - origin) / reach - 0.75) < _AROUND_BAND).heaviest(_MOST_SHARP)
        y = np.linspace(reach / 2, reach, contour.size // 2 + 1)
        y = np.union1d(y, np.clip(heavy.values - origin, reach / 2, reach))
        rest = Band(contour, -less_one / contour.s - contour.of_atoms(heavy, origin), scale, None)
        value, _, rounding = rest.read(middles := (y[:-1] + y[1:]) / 2, "survival")
        value += heavy.above(origin + middles)
        found.append(np.vstack([origin + y[1:], value, rounding]))
        if origin + reach >= end or value[-1] < max(3 * rounding[-1], 1e-18):
            break
    return np.hstack(found)
