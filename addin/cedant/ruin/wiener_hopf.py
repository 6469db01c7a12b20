"""The highest point of a random walk on a lattice, by a Wiener-Hopf factorisation (Spitzer's identity).

The logarithm of 1 - E[z^step] is split by FFT into its positive and its other powers of z. The circle lies inside
the unit circle, where even a heavy tail dies out within the period.
"""

import numpy as np
from scipy import fft

from cedant.numerics.arrays import Array, ComplexArray

DAMPING = 24.0


class Circle:
    """The points z = e^(-(DAMPING + 2πik) / size): all of them, or the half that a real law needs."""

    def __init__(self, size: int, real: bool) -> None:
        self.size = size
        self.forward, self.backward = (fft.rfft, fft.irfft) if real else (fft.fft, fft.ifft)
        self.log_z = -(DAMPING + 2j * np.pi * np.arange(size // 2 + 1 if real else size)) / size
        self._damping = np.exp(np.arange(size // 2 + 1) * (-DAMPING / size))

    def transform(self, points: Array, masses: ComplexArray, rate: ComplexArray | float = 0.0) -> ComplexArray:
        """The sum of mass × e^(-rate) × z^point."""
        damped, places = masses * np.exp(points * (-DAMPING / self.size) - rate), points % self.size
        wound = np.bincount(places, damped.real, self.size)
        return self.forward(wound + 1j * np.bincount(places, damped.imag, self.size) if np.any(damped.imag) else wound)

    def maximum(self, logarithm: ComplexArray, at_one: complex) -> ComplexArray:
        """E[z^maximum], from the logarithm of the product of the two factors, and that product at z = 1."""
        series, half = self.backward(logarithm), self.size // 2
        falling = series[0] + (series[: half - 1 : -1] * self._damping[1:]).sum()
        series[0], series[half:] = 0, 0
        return at_one * np.exp(-falling - self.forward(series))

    def endless_maximum(self, step: ComplexArray, drift: float) -> ComplexArray:
        """For a walk that falls by `drift` a step, on average."""
        return self.maximum(self._log_without_zero(step), drift)

    def mean_overshoot(self, step: ComplexArray) -> float:
        """By how many points a falling walk passes a distant level, on average."""
        series, half = self.backward(self._log_without_zero(step)), self.size // 2
        return float((series[: half - 1 : -1] * self._damping[1:]) @ np.arange(1, half + 1)) + 0.5

    def _log_without_zero(self, step: ComplexArray) -> ComplexArray:
        """Of 1 - E[z^step], with the zero at z = 1 divided out.

        It is NaN if the other zeros call for a longer period, as they do for steps that hardly vary.
        """
        product = (step - 1) / np.expm1(-self.log_z)
        angle = np.unwrap(np.angle(product))
        if np.abs(angle).max() > np.pi or abs(angle[-1]) > 1:
            return np.full(len(step), np.nan)
        return np.log(np.abs(product)) + 1j * angle

    def tail(self, complement: ComplexArray, count: int) -> Array:
        """P(maximum > k) for k below `count`, which is a quarter of the size at most, from 1 - E[z^maximum]."""
        return self.backward(complement / -np.expm1(self.log_z))[..., :count].real / self._damping[:count]
