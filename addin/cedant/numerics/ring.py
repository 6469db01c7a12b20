"""Sums on a lattice of millions of points, by an FFT that stays in the processor's cache.

Point k is kept at row k mod `rows` and column k mod `columns`, which have no common factor. A sum of points is then a
sum of rows and of columns (Good and Thomas), and many short FFTs are three times quicker than one long one.
"""

import math
from functools import cached_property

import numpy as np
from scipy import fft, special

from cedant.numerics.arrays import Array, ComplexArray

_ODD_LENGTHS = np.unique(3 ** np.arange(9)[:, None, None] * 5 ** np.arange(6)[:, None] * 7 ** np.arange(2))
_LOW_FREQUENCIES = 0.005  # of the circle on each side of z = 1, where 1 - z would lose digits


class Ring:
    """At least so many points. Point k is damped by e^(-damping × k / size), and so is all that comes round."""

    def __init__(self, points: int, damping: float) -> None:
        columns = 2 ** (round(math.log2(points) / 2) + np.arange(-1, 2))
        rows = _ODD_LENGTHS[_ODD_LENGTHS.searchsorted(points / columns)]
        best = int((rows * columns).argmin())
        self.rows, self.columns = int(rows[best]), int(columns[best])
        self.size = self.rows * self.columns
        self.decay, self.comes_round = damping / self.size, math.exp(-damping)

    def zeros(self) -> Array:
        return np.zeros((self.rows, self.columns))

    def add(self, held: Array, points: np.ndarray, masses: Array) -> None:
        """Masses beyond the ring are left out, since they can be no part of a sum within it."""
        is_within = points < self.size
        points, masses = points[is_within], masses[is_within]
        places = points % self.rows * self.columns + points % self.columns
        np.add.at(held.reshape(-1), places, masses * np.exp(-self.decay * points))

    def read(self, held: Array, points: np.ndarray) -> Array:
        return held[points % self.rows, points % self.columns] * np.exp(self.decay * points)

    @cached_property
    def points(self) -> np.ndarray:
        """The point that each place holds."""
        by_row = np.arange(self.rows) * (self.columns * pow(self.columns, -1, self.rows)) % self.size
        by_column = np.arange(self.columns) * (self.rows * pow(self.rows, -1, self.columns)) % self.size
        sums = np.add.outer(by_row.astype(np.int32), by_column.astype(np.int32))
        return np.where(sums < self.size, sums, sums - self.size)

    def transform(self, held: Array) -> ComplexArray:
        return fft.fft(fft.rfft(held), axis=0, overwrite_x=True)

    def back(self, transform: ComplexArray) -> Array:
        """It uses the transform up."""
        return fft.irfft(fft.ifft(transform, axis=0, overwrite_x=True), self.columns)

    def of_tail(self, transform: ComplexArray) -> ComplexArray:
        """From the transform of a law, which it uses up, that of the probability above each point."""
        by_row = np.exp(-self.decay - 2j * np.pi * np.arange(self.rows) / self.rows)
        divisor = np.multiply.outer(by_row, np.exp(-2j * np.pi * np.arange(transform.shape[1]) / self.columns))
        divisor -= 1
        low = np.arange(-(most := math.ceil(_LOW_FREQUENCIES * self.size)), most + 1)
        row, column = low * pow(self.columns, -1, self.rows) % self.rows, low * pow(self.rows, -1, self.columns)
        kept = column % self.columns < transform.shape[1]
        divisor[row[kept], column[kept] % self.columns] = special.expm1(
            -self.decay - 2j * np.pi * low[kept] / self.size
        )
        transform -= 1
        return np.divide(transform, divisor, out=transform)
