"""Laplace transforms of survival functions at evenly spaced points on a vertical line.

The period is cut into cells. Whatever a cell holds, smooth or not, is replaced by weights on its 16 Gauss nodes that
integrate polynomials alike. A narrow bell spreads those weights onto an even grid, so that one FFT, divided by the
bell's own transform, gives the transform almost to rounding error.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import fft, special

from cedant.numerics.arrays import LARGEST_EXPONENT, Array, ComplexArray
from cedant.numerics.atoms import Atoms
from cedant.numerics.clock import check_time
from cedant.numerics.quadrature import NODES, ORDER, WEIGHTS

# What lies a period further on is let in at e^-DAMPING, and rounding errors grow by e^(DAMPING x / period).
DAMPING = 28.0
PERIODS_BELOW = 4  # a negative amount further out than this is moved in: it would swamp all else
_BATCH = 2**12  # cells or atoms at a time, so that their nodes stay in the processor's cache
_FILLED = 4  # atoms on one in so many points of a lattice are quicker taken as all of its points
_ON_LATTICE = 1e-13  # of a cell: the rounding error of a place

# Kaiser and Bessel's bell, on a grid of four points to a cell. Sixteen points wide, it lets in 1e-15 of an alias.
_POINTS, _REACH = 4, 2  # points in a cell, and cells on each side
_SHARPNESS = 0.75 * math.pi * 2 * _POINTS * _REACH

# Where the function is smooth, the 16 nodes of a block of cells give it at the nodes of each cell.
_BLOCK = 16
_FIRST_BLOCK = 4  # nearer to 0, a power law bends too fast for that
_SMOOTH = 1e-13  # the share of its size that the last two Legendre coefficients may have

_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, ORDER - 1)).T
_BARYCENTRIC = 1 / np.prod(NODES[:, None] - NODES + np.eye(ORDER), axis=1)
_IN_BLOCK = (np.arange(_BLOCK)[:, None] + NODES).ravel() / _BLOCK
_FROM_BLOCK = _TO_LEGENDRE @ legendre.legvander(2 * _IN_BLOCK - 1, ORDER - 1).T


class Contour:
    """The points s = (damping + 2πik) / period, for k below `size`. A negative damping magnifies the far tail.

    With a `span`, all amounts are multiples of it and the points go half way round that lattice's circle.
    """

    def __init__(self, period: float, size: int, span: float | None = None, damping: float = DAMPING) -> None:
        if not 0 < period < math.inf:
            raise OverflowError
        self.period, self.size, self.span, self.damping = period, size, span, damping
        self.cells = round(period / span) if span else size
        self.step = period / self.cells
        self.known: dict[object, ComplexArray] = {}  # transforms of the parts of one model, each found once

    @cached_property
    def s(self) -> ComplexArray:
        return (self.damping + 2j * np.pi * np.arange(self.size)) / self.period

    @cached_property
    def step_change(self) -> ComplexArray:
        """1 - e^(-s × step)."""
        return -special.expm1(-self.s * self.step)

    def of_survival(self, survival: Callable[[Array], Array], edges: Array) -> ComplexArray:
        """The integral of e^(-sx) survival(x) from edges[0] to edges[-1], for a function smooth between edges."""
        places = edges / self.step
        first, last = math.floor(places[0]), math.ceil(places[-1])
        split = np.unique(np.minimum(np.floor(places), last - 1))
        cuts = np.sort(np.concatenate([places, split[1:], split[:-1] + 1]))
        owners = np.floor(cuts[:-1])
        wanted = (cuts[1:] > cuts[:-1]) & (split[split.searchsorted(np.minimum(owners, last - 1))] == owners)
        owners, starts, widths = owners[wanted], cuts[:-1][wanted], (cuts[1:] - cuts[:-1])[wanted, None]
        offsets = (starts - owners)[:, None] + widths * NODES
        masses = survival(((owners[:, None] + offsets) * self.step).ravel()) * (widths * WEIGHTS).ravel()
        cells, weights = _on_nodes(np.repeat(owners, ORDER), offsets.ravel(), masses)
        split = split.astype(int)

        def node_weights(start: int, stop: int) -> Array:
            own = split[split.searchsorted(start) : split.searchsorted(stop)]
            found = self._at_nodes(survival, start, stop, own) * WEIGHTS
            here = slice(*cells.searchsorted([start, stop]))
            found[cells[here] - start] = weights[here]
            return found

        return self._from_nodes(node_weights, first, last)

    def _at_nodes(self, survival: Callable[[Array], Array], start: int, stop: int, skipped: np.ndarray) -> Array:
        """The function at the nodes of each cell; 0 in the skipped cells, which hold its edges."""
        lowest = start // _BLOCK
        found = np.zeros((-(-stop // _BLOCK) - lowest, _BLOCK * ORDER))
        is_left = np.ones((len(found), _BLOCK), bool)
        is_left.ravel()[skipped - lowest * _BLOCK] = False
        blocks = np.flatnonzero(is_left.all(axis=1) & (np.arange(len(found)) + lowest >= _FIRST_BLOCK))
        if len(blocks) > _FIRST_BLOCK:
            x = ((blocks + lowest)[:, None] + NODES) * (_BLOCK * self.step)
            values = survival(x.ravel()).reshape(x.shape)
            smooth = np.abs(values @ _TO_LEGENDRE[:, -2:]).sum(axis=1) <= _SMOOTH * np.abs(values[:, -1])
            found[blocks[smooth]], is_left[blocks[smooth]] = values[smooth] @ _FROM_BLOCK, False
        asked = slice(start - lowest * _BLOCK, stop - lowest * _BLOCK)
        found, left = found.reshape(-1, ORDER)[asked], np.flatnonzero(is_left.ravel()[asked])
        if len(left):
            found[left] = survival((((left + start)[:, None] + NODES) * self.step).ravel()).reshape(-1, ORDER)
        return found

    def of_atoms(self, atoms: Atoms, origin: float = 0.0) -> ComplexArray:
        """The sum of mass × (1 - e^(-sx)) / s, with x measured from the origin and capped at one period."""
        if not len(atoms) or atoms.values[0] == atoms.values[-1] == origin:
            return np.zeros(self.size, complex)
        places = np.clip((atoms.values - origin) / self.step, -PERIODS_BELOW * self.cells, self.cells)
        owners = np.rint(places) if self.span else np.floor(places)
        first, last = min(int(owners[0]), 0), max(int(owners[-1]), 0) + 1
        masses = np.bincount((owners - first).astype(int), atoms.masses, last - first)
        # The height of each whole cell: the mass above it, or minus the mass up to it on the negative side.
        heights = np.concatenate([-np.cumsum(masses[:-first]), np.cumsum(masses[:-first:-1])[::-1], [0.0]])
        if self.span:
            damped = heights * self._damped(first, last)
            return fft.rfft(_wound(damped, first, self.cells)) * self.step_change / self.s
        cells, weights = _atoms_on_nodes(owners, places - owners, atoms.masses * (places - owners))

        def node_weights(start: int, stop: int) -> Array:
            found = heights[start - first : stop - first, None] * WEIGHTS
            here = slice(*cells.searchsorted([start, stop]))
            found[cells[here] - start] += weights[here] @ _mean_from_start()
            return found

        return self._from_nodes(node_weights, first, last)

    def _damped(self, start: int, stop: int) -> Array:
        return np.exp(np.minimum(np.arange(start, stop) * (-self.damping / self.cells), LARGEST_EXPONENT))

    def _from_nodes(self, node_weights: Callable[[int, int], Array], first: int, last: int) -> ComplexArray:
        """The transform of weights on the nodes of these cells, each cell being of width 1."""
        bell = _bell() * np.exp(NODES * (-self.damping / self.cells))
        grid = np.zeros((_POINTS, last - first + 2 * _REACH))
        for start in range(first, last, _BATCH):
            check_time()
            stop = min(start + _BATCH, last)
            spread = bell @ node_weights(start, stop).T
            spread *= self._damped(start, stop)
            for shift, rows in enumerate(spread.reshape(-1, _POINTS, stop - start)):
                grid[:, start - first + shift : stop - first + shift] += rows
        wound = _wound(grid.T.ravel(), _POINTS * (first - _REACH), _POINTS * self.cells)
        del grid  # the finest take tens of megabytes
        return fft.rfft(wound, overwrite_x=True)[: self.size] * (self.step / _bell_transform(self.size))


def _on_nodes(owners: Array, offsets: Array, masses: Array) -> tuple[np.ndarray, Array]:
    """For masses at places within rising cells: the cells, and weights on their nodes that sum polynomials alike."""
    is_new = np.concatenate([[True], owners[1:] > owners[:-1]])
    row = np.cumsum(is_new) - 1
    found = np.zeros((row[-1] + 1, ORDER))
    for start in range(0, len(owners), _BATCH):
        batch = slice(start, start + _BATCH)
        inverse = 1 / (offsets[batch] - NODES[:, None] + 1e-30)  # a place on a node gives it all the weight
        inverse *= masses[batch] / (_BARYCENTRIC @ inverse)
        is_new[start] = True
        starts = np.flatnonzero(is_new[batch])
        found[row[batch][starts]] += np.add.reduceat(inverse, starts, axis=1).T
    return owners[np.concatenate([[True], row[1:] > row[:-1]])].astype(int), found * _BARYCENTRIC


def _atoms_on_nodes(owners: Array, offsets: Array, masses: Array) -> tuple[np.ndarray, Array]:
    """As `_on_nodes`. The points of a fine lattice have the same places in every cell, and share their weights."""
    cells = np.arange(int(owners[0]), int(owners[-1]) + 1)
    if len(owners) > _BATCH and (gap := offsets[1] - offsets[0]) > 0 and len(cells) / gap <= _FILLED * len(owners):
        places = offsets * (count := round(1 / gap))
        if len(cells) > 1 and np.abs(places - (whole := np.rint(places))).max() <= _ON_LATTICE * count:
            index = ((owners - owners[0]) * (count + 1) + whole).astype(int)
            held = np.bincount(index, masses, len(cells) * (count + 1)).reshape(len(cells), -1)
            points = np.arange(count + 1.0)
            return cells, held @ _on_nodes(points, points / count, np.ones(count + 1))[1]
    return _on_nodes(owners, offsets, masses)


def _wound(values: Array, first: int, length: int) -> Array:
    """Values at the points from `first` on, added up round a circle of this length."""
    found = np.zeros(length)
    for start in range(first - first % length, first + len(values), length):
        turn = values[max(start - first, 0) : start - first + length]
        found[max(first - start, 0) :][: len(turn)] += turn
    return found


@lru_cache(maxsize=1)
def _mean_from_start() -> Array:
    """From a mass on each node to the same mass spread evenly between the cell's start and that node."""
    return np.array([_on_nodes(np.zeros(ORDER), node * NODES, WEIGHTS)[1][0] for node in NODES])


@lru_cache(maxsize=1)
def _bell() -> Array:
    """Its height at each grid point within reach of a cell, when it stands on each of the cell's nodes."""
    points = np.arange(-_REACH * _POINTS, (_REACH + 1) * _POINTS)[:, None] / _POINTS
    squared = np.minimum(((points - NODES) / _REACH) ** 2, 1)
    root = np.sqrt(1 - squared)
    return special.i0e(_SHARPNESS * root) * np.exp(-_SHARPNESS * squared / (1 + root)) * (squared < 1)


@lru_cache(maxsize=8)
def _bell_transform(size: int) -> Array:
    squared = (2 * np.pi * _REACH * np.arange(size) / size) ** 2
    root = np.sqrt(_SHARPNESS**2 - squared)
    return _POINTS * _REACH * np.exp(-squared / (_SHARPNESS + root)) / root
