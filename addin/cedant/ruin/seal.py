"""Ruin within a horizon under Poisson arrivals, by Seal's formula. It is exact for claims on a lattice.

A path is ruined if it ends below 0, or else if it rises through 0 for a last time and survives from there. It suits
few claims, whose atoms leave kinks that a transform resolves slowly.
"""

import math

import numpy as np
from scipy import fft, special

from cedant.models.base import Model
from cedant.numerics.arrays import Array
from cedant.numerics.cache import CACHE
from cedant.numerics.clock import check_time
from cedant.ruin.lattice import ON_POINT, TooLarge, on_lattice
from cedant.ruin.process import Process, Ruin, Tolerance
from cedant.ruin.refinement import extrapolated, octave_tops

QUICK_TABLE, _LARGEST_TABLE = 2**18, 2**23  # numbers of claims times points: 3 floors, and 64 MB


def _sums_of_claims(claim: Model, step: float, most: int, size: int) -> Array:
    """A row of masses for each number of claims."""
    one = on_lattice(claim, step, 0.0, step * size)
    length = fft.next_fast_len(2 * size + 2, real=True)
    spectrum = fft.rfft(np.bincount(one.points, one.masses), length)
    sums = np.zeros((most, size))
    sums[0, 0] = 1
    for count in range(1, most):
        sums[count] = fft.irfft(fft.rfft(sums[count - 1], length) * spectrum, length)[:size]
    return sums


def seal(
    process: Process, premium: float, capital: Array, horizon: float, step: float, largest: int = _LARGEST_TABLE
) -> Ruin:
    """With the claims on a lattice of this step."""
    expected, income = process.rate * horizon, premium * horizon
    top = float(octave_tops(capital, income / 4).max())
    most, size = int(expected + 7 * math.sqrt(expected) + 12), int((top + income) / step) + 3
    if most * size > largest:
        raise TooLarge
    table = process.claim, step, most, size
    sums = CACHE.get(("sums of claims", *table), lambda: _sums_of_claims(*table), lambda found: found.nbytes)
    below = np.cumsum(sums[:, : int(income / step) + 2], axis=1)
    shortfall = np.cumsum(below, axis=1) - below  # E(point - sum)⁺, in steps
    counts = np.arange(most)[:, None]

    def poisson(steps: Array) -> Array:
        """The law of the number of claims while the premium earns so many steps."""
        mean = np.maximum(steps * (step * process.rate / premium), 1e-300)
        return np.exp(counts * np.log(mean) - mean - special.gammaln(counts + 1))

    def ruin(start: float) -> float:
        check_time()
        end = start + income / step
        last = math.floor(end + ON_POINT)
        levels = np.arange(math.floor(start + ON_POINT) + 1, last + 1)
        rest, whole = np.maximum(end - levels, 1e-300), last - levels
        rises = np.einsum("ij,ij->j", poisson(levels - start), sums[:, levels])
        survives = np.einsum("ij,ij->j", poisson(rest), (shortfall[:, whole] + (rest - whole) * below[:, whole]) / rest)
        return float(1 - poisson(np.array([income / step]))[:, 0] @ sums[:, : last + 1].sum(axis=1) + rises @ survives)

    return Ruin(np.array([ruin(one) for one in capital / step]), np.full(len(capital), 1e-11))


def seal_refined(process: Process, premium: float, capital: Array, horizon: float, tolerance: Tolerance) -> Ruin:
    """For other claims, on finer and finer lattices through their heaviest atom."""
    atoms, typical = process.claim.atoms, process.claim.hints.typical
    heaviest = atoms.where(atoms.values > 0).heaviest(1).values
    anchor = float(heaviest[0]) if len(heaviest) else typical
    step = anchor / 2 ** math.ceil(math.log2(32 * anchor / typical))
    # Off the lattice the error's coefficient wanders, so agreement counts for less.
    value, error = extrapolated(
        lambda step: seal(process, premium, capital, horizon, step), step, len(capital), lambda p: tolerance(p) / 3
    )
    return Ruin(value, 3 * error)
