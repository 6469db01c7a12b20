"""Heckman and Meyers' method (Komelj 2004, section 3.6.1).

The severity's distribution function is made piecewise linear, so its transform has a closed form, and the inversion
integral is taken by Gauss's rule. The path is moved a little off the axis, which keeps far amounts from disturbing it.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special

from cedant.engines.classical.own_grid import OwnGrid, carried
from cedant.engines.inversion.singular_parts import NEGLIGIBLE, SingularParts
from cedant.models.transform import log_of_one_plus
from cedant.numerics.arrays import Array, ComplexArray
from cedant.numerics.atoms import Atoms
from cedant.numerics.clock import check_time
from cedant.numerics.contour import Contour
from cedant.numerics.filtered_inversion import SampledBand, Table, integrating, staircase_factor, taper
from cedant.numerics.quadrature import ORDER, WEIGHTS, panel_nodes

_WAVES = 2 ** np.array([7, 7, 8, 9, 9, 10, 13])  # between the origin and the top of a band, at each level
_SPLITS = 2 ** np.array([4, 5, 6, 7, 8, 9, 6])  # of each of the severity's panels
_DAMPING = 4.0  # over that distance: amounts whose waves the panels could not follow are let in at e^-20
_CAP = 1.5  # times that distance: a larger claim is beyond the band either way
_SELDOM_BELOW, _SELDOM_ABOVE = 1e-6, 1e-14  # the severity's panels start and end at these probabilities
_TERMS = 18  # of the series of e^x, for x up to 1
_LONG_WAVES = 8 * ORDER  # the closed form is taken stretch by stretch for these, where its sum would cancel
_BATCH = 2**10  # amounts or waves at a time, which bounds the memory


class HeckmanMeyers(OwnGrid):
    def _broken_line(self, cap: float, splits: int) -> tuple[Array, Array]:
        """Amounts, and the continuous part's mass above each. Each two stretches together keep their true mean."""
        claim = self.severity
        if not claim.hints.continuous_mass:
            return np.zeros(1), np.zeros(1)

        def tail(x: Array) -> Array:
            return claim.sf(x) - claim.atoms.above(x)

        knots = claim.hints.edges(0.0, min(cap, claim.hints.extent[1]))
        tails, whole = tail(knots), claim.hints.continuous_mass
        matters = (np.roll(tails, -1) < (1 - _SELDOM_BELOW) * whole) & (np.roll(tails, 1) > _SELDOM_ABOVE * whole)
        knots = np.append(knots[1:-1][matters[1:-1]], knots[-1])
        logs = np.interp(np.arange((len(knots) - 1) * splits + 1) / splits, np.arange(len(knots)), np.log(knots))
        edges = np.append(np.linspace(0, knots[0], splits, endpoint=False), np.exp(logs))
        (nodes, weights), tails, widths = panel_nodes(edges), tail(edges), np.diff(edges)
        average = (tail(nodes.ravel()).reshape(nodes.shape) * weights).sum(axis=1) / np.maximum(widths, 1e-300)
        middles = np.array([edges[:-1] + widths / 2, 2 * average - (tails[:-1] + tails[1:]) / 2])
        amounts, above = np.insert(np.array([edges, tails]), np.arange(1, len(edges)), middles, axis=1)
        return amounts, above

    def _cap(self, width: float) -> float:
        return _CAP * width + max(self.severity.hints.rough_quantile(0.5), 0.0) * bool(self.window.origin)

    def _rest(self, s: ComplexArray, cap: float, splits: int, parts: SingularParts) -> ComplexArray:
        """The transform of the tail from the origin on, without the singular parts."""
        amounts, above = self._broken_line(cap, splits)
        continuous = _of_broken_line(s, amounts, above)
        origin, atoms = self.window.origin, self.severity.atoms

        def of_atoms(some: Atoms) -> ComplexArray:
            return _of_atoms(s, some.values, some.masses)

        claim = continuous + _of_atoms(s, np.minimum(atoms.values, cap), atoms.masses) - atoms.total
        total = np.exp(self.frequency.log_pgf(log_of_one_plus(claim)) + s * origin)
        if parts.pieces:
            total -= carried(parts, of_atoms, np.multiply, continuous + above[0]) * np.exp(s * origin)
        return (1 - parts.total - total) / s

    def is_exact(self, band: int, level: int) -> bool:
        """Whether the integral can go all the way round the lattice's circle."""
        return bool(self.span) and band <= math.log2(8 * _WAVES[level]) and self.severity.hints.is_listed

    def solved(self, band: int, level: int, parts: SingularParts) -> Table:
        width, is_exact = self.band_top(band) - self.window.origin, self.is_exact(band, level)
        cap, waves, splits = self._cap(width), 2**band // 8 if is_exact else int(_WAVES[level]), int(_SPLITS[level])
        integrals = []
        for coarser in (1,) if is_exact else (1, 2):
            t, weights = (rows.ravel() for rows in panel_nodes(np.arange(waves // coarser + 1) * (2 * np.pi / width)))
            s = _DAMPING / width + 1j * t
            weights = weights / np.pi * (1.0 if is_exact else taper(t / t[-1])) * staircase_factor(s, self.span)
            integrals.append((s, weights * self._rest(s, cap, splits // coarser, parts)))

        def sample(y: Array, order: int) -> Array:
            found = [_integral(s, terms * integrating(s, self.span, order), y) for s, terms in integrals]
            return np.array([found[0], found[-1]])

        rounding = NEGLIGIBLE * math.exp(_DAMPING) * (1 + math.sqrt(self.frequency.mean))
        found = SampledBand(4 * width, 2**band if is_exact else 16 * waves, self.span, is_exact, sample, rounding)
        return self.with_ripple(found, np.pi * waves / width, parts)

    def transforms(self, contour: Contour) -> Iterator[ComplexArray]:
        atoms, cap = contour.of_atoms(self.severity.atoms), min(self._cap(contour.period), contour.period)
        for splits in np.unique(_SPLITS).tolist():
            amounts, above = self._broken_line(cap, splits)
            tail = atoms + contour.of_survival(partial(_along, amounts, above), amounts) if amounts[-1] else atoms
            log_total = self.frequency.log_pgf(log_of_one_plus(-contour.s * tail))
            yield special.expm1(log_total + contour.s * self.window.origin)


def _along(amounts: Array, above: Array, x: Array) -> Array:
    return np.interp(x, amounts, above)


def _of_atoms(s: ComplexArray, values: Array, masses: Array) -> ComplexArray:
    """The sum of mass × e^(-s × value). Each group of panels has the waves of the first, times one factor."""
    group, found = ORDER * (math.isqrt(len(s)) // ORDER + 1), np.zeros(len(s), complex)
    for start in range(0, len(values), _BATCH):
        check_time()
        x, weights = values[start : start + _BATCH], masses[start : start + _BATCH]
        found += ((np.exp(np.outer(s[0] - s[::group], x)) * weights) @ np.exp(-np.outer(x, s[:group]))).ravel()[
            : len(s)
        ]
    return found


def _of_broken_line(s: ComplexArray, amounts: Array, above: Array) -> ComplexArray:
    """The transform less the total, of masses spread evenly between the amounts and of what is left at the last."""
    masses, widths = -np.diff(above), np.maximum(np.diff(amounts), 1e-200)
    # The closed form cancels where a whole stretch is small beside a wave, so there a series serves.
    near = int(amounts[1:].searchsorted(1 / abs(s[-1])))
    nodes = panel_nodes(amounts[: near + 1] * abs(s[-1]))[0]
    moments = [(nodes**n * WEIGHTS).sum(axis=1) @ masses[:near] / math.factorial(n) for n in range(_TERMS, 0, -1)]
    bends = np.diff(masses[near:] / widths[near:], prepend=0.0, append=0.0)
    far = _of_atoms(s, amounts[near:], bends) / s - masses[near:].sum()
    far[:_LONG_WAVES] = 0
    for start in range(near, len(masses), _BATCH):
        some = slice(start, start + _BATCH)
        low = -np.outer(s[:_LONG_WAVES], widths[some])
        spread, shift = special.expm1(low) / low, special.expm1(-np.outer(s[:_LONG_WAVES], amounts[:-1][some]))
        far[:_LONG_WAVES] += (shift * spread + spread - 1) @ masses[some]
    return np.polyval([*moments, 0], -s / abs(s[-1])) + far + above[-1] * special.expm1(-s * amounts[-1])


def _integral(s: ComplexArray, terms: ComplexArray, y: Array) -> Array:
    """The real part of the sum of term × e^(sy) at evenly spaced y, with the waves as products of two short tables."""
    group, found = math.isqrt(len(y)) + 1, np.zeros(len(y))
    for start in range(0, len(s), _BATCH):
        check_time()
        waves, weights = s[start : start + _BATCH], terms[start : start + _BATCH]
        products = (np.exp(np.outer(y[::group], waves)) * weights) @ np.exp(np.outer(waves, y[:group] - y[0]))
        found += products.real.ravel()[: len(y)]
    return found
