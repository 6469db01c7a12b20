"""Chooses the grids on which a sum's transform is inverted, and reads them at a given level of refinement.

Amounts are measured from an origin below which there is no probability to speak of. Each doubling of that distance
is a band with a grid of its own, so the grid depends on the amount asked about and on nothing asked before.
"""

import math
from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.engines.inversion.aliasing import Revivals
from cedant.engines.inversion.singular_parts import NEGLIGIBLE, NO_PARTS, Listing, Piece, SingularParts
from cedant.models.base import Model
from cedant.models.transform import transform_on
from cedant.numerics.arrays import Array, ComplexArray, Estimate, at
from cedant.numerics.atoms import FUZZ
from cedant.numerics.cache import CACHE
from cedant.numerics.contour import Contour
from cedant.numerics.filtered_inversion import Band, Quantity, Table


class Level(NamedTuple):
    frequencies: int
    listed: int  # atoms in each list of the singular parts
    lattice: int  # points of a lattice that costs no more to invert exactly
    rounded: int  # points for rounded claims that are worth trying first, as this level may well fall short


# Each costs about three times the one before. The first is tried without carrying anything apart.
# Longer lists or lattices would not fit the cache beside each other.
LEVELS = (
    Level(2**9, 0, 2**14, 2**17),
    Level(2**11, 2**12, 2**16, 2**18),
    Level(2**13, 2**15, 2**17, 2**20),
    Level(2**15, 2**17, 2**19, 2**22),
    Level(2**17, 2**19, 2**21, 2**24),
    Level(2**19, 2**19, 2**22, 2**26),
    Level(2**20, 2**19, 2**22, 2**27),
)
ATOMS_LEVEL = 3  # its lists hold every atom of 1e-6 and more
_LOG_NEVER = -37.0  # this little probability lies below the origin: it is lost when added to 1
_LOWEST_BAND, HIGHEST_BAND = -960, 1000  # periods that floats can hold
_LOWEST_LATTICE_BAND = 10  # a shorter lattice is no quicker
_DECAYS_IN_PERIOD = 32  # what lies below the origin comes round magnified, unless it falls faster than the damping
_FAINT_RIPPLE = 1e-12  # it cannot move a probability by more than rounding does


class Window(NamedTuple):
    origin: float
    lowest_band: int
    decay: float = 0.0  # P(S ≤ origin + y) is below e^(-37 + decay × y); 0 if the origin is the lowest value


class Invertible(Model):
    """A sum known through `log_transform` and `cgf`. It must give `span`, `is_discrete` and `rough_quantile`."""

    @abstractmethod
    def find_parts(self, listing: Listing) -> SingularParts:
        """The singular parts of the law. The first piece is a plain list of atoms."""

    def ripple(self, amount: float, parts: SingularParts) -> tuple[Array, Array, Array]:
        """Frequencies at which what the parts leave may ripple beyond an amount, and its usual and greatest size."""
        size = (self.revivals.peak - self.revivals.before) * (amount <= self.revivals.reach)
        return self.revivals.frequency, size, np.minimum(100 * size, 1)

    @property
    @abstractmethod
    def revivals(self) -> Revivals:
        """Where the spectrum comes back, for a sum of which this is a part."""

    @property
    @abstractmethod
    def log_lowest_mass(self) -> float:
        """Of the support's lower end. As a logarithm it keeps the digits of the rest, where that is tiny."""

    @property
    def lowest_mass(self) -> float:
        return math.exp(self.log_lowest_mass)

    def parts(self, level: int) -> SingularParts:
        listing = Listing(LEVELS[level].listed, NEGLIGIBLE * max(-math.expm1(self.log_lowest_mass), 1e-200))
        return CACHE.get((self.text, listing), lambda: self.find_parts(listing), lambda parts: parts.nbytes)

    @property
    def pieces(self) -> list[Piece]:
        return self.parts(ATOMS_LEVEL).pieces

    @cached_property
    def window(self) -> Window:
        """The origin is the highest that Chernoff's bound allows."""
        return CACHE.figure(self.text, "window", self._find_window)

    def _find_window(self) -> Window:
        lowest = self.support[0]
        origin, decay = (lowest, 0.0) if self.log_lowest_mass > _LOG_NEVER else self._chernoff()
        if origin <= lowest:
            origin, decay = lowest, 0.0
        band = math.ceil(math.log2(_DECAYS_IN_PERIOD / decay / self._unit)) if decay else _LOWEST_BAND
        if self.span:
            return Window(math.floor(origin / self.span + 1e-6) * self.span, max(band, _LOWEST_LATTICE_BAND), decay)
        return Window(origin, band, decay)

    def _chernoff(self) -> tuple[float, float]:
        """The best bound and its rate, from rates that double around a normal law's best one."""
        spread = self.hints.rough_quantile(0.15) - self.hints.rough_quantile(0.85)
        rates = 16 / max(spread, 1e-9 * self.hints.typical) * 2.0 ** np.arange(-3, 4)
        best = (-math.inf, 0.0)
        for _ in range(12):
            with np.errstate(over="ignore", invalid="ignore"):
                bounds = (_LOG_NEVER - self.cgf(-rates)) / rates
            bounds[np.isnan(bounds)] = -np.inf
            place = int(bounds.argmax())
            if bounds[place] <= best[0] and best[1]:
                break
            if bounds[place] > best[0]:
                best = float(bounds[place]), float(rates[place])
            if 0 < place < len(rates) - 1:
                break
            rates = rates * 2.0 ** (len(rates) if place else -len(rates))
        return best

    @property
    def _unit(self) -> float:
        return self.span or 1.0

    def from_origin(self, x: Array) -> Array:
        """The distance of each amount from the origin; on a lattice, of the last point up to it."""
        y = x - self.window.origin
        return np.floor(y / self.span + FUZZ * np.abs(x) / self.span) * self.span if self.span else y

    def band_of(self, y: Array) -> np.ndarray:
        mantissa, exponent = np.frexp(y / self._unit)
        return np.where(y > 0, exponent + 2 - (mantissa == 0.5), _LOWEST_BAND - 1)

    def band_at(self, x: float) -> int:
        """The band of one amount, or the nearest that there is."""
        band = int(self.band_of(np.array([x - self.window.origin]))[0])
        return min(max(band, self.window.lowest_band), HIGHEST_BAND)

    def band_top(self, band: int) -> float:
        return self.window.origin + math.ldexp(self._unit, band - 2)

    def is_exact(self, band: int, level: int) -> bool:
        return bool(self.span) and 2**band <= LEVELS[level].lattice

    def carries(self, band: int, level: int, quantity: Quantity = "survival") -> bool:
        """Whether the singular parts are carried apart. Twice integrated, they are smooth enough as they are."""
        return level > 0 and quantity != "double_integral" and not self.is_exact(band, level)

    def contour(self, band: int, level: int, **damping: float) -> Contour:
        period = math.ldexp(self._unit, band)
        if self.is_exact(band, level):
            return Contour(period, 2**band // 2 + 1, self.span, **damping)
        return Contour(period, LEVELS[level].frequencies, None, **damping)

    def band(self, band: int, level: int, quantity: Quantity = "survival") -> Table:
        carries = level > 0 and self.carries(band, level, quantity)
        return CACHE.get(
            (self.text, band, -1 if self.span and self.is_exact(band, level) else level, carries),
            lambda: self.solution(band, level, self.parts(level) if carries else NO_PARTS),
            lambda found: found.nbytes,
        )

    def solution(self, band: int, level: int, parts: SingularParts) -> Table:
        contour = self.contour(band, level)
        return self.inverted(contour, transform_on(self, contour), parts)

    def inverted(self, contour: Contour, log_transform: ComplexArray, parts: SingularParts) -> Table:
        """What is left of a law with this transform once its singular parts are taken off."""
        origin = self.window.origin
        less_one = special.expm1(log_transform + contour.s * origin if origin else log_transform)
        transform = less_one / -contour.s
        scale = np.abs(transform) + np.abs((less_one + 1) * log_transform) / np.abs(contour.s)
        del less_one  # on the finest grids, each of these takes tens of megabytes
        if parts.pieces:
            transform -= (carried := parts.transform(contour, origin))
            scale += np.abs(carried)
        contour.known.clear()
        return self.with_ripple(
            Band(contour, transform, scale, self.span), np.pi * contour.size / contour.period, parts
        )

    def with_ripple(self, table: Table, highest: float, parts: SingularParts) -> Table:
        """Its error widened by the ripple above the highest frequency that it can see."""
        if not table.exact:
            frequency, usual, greatest = self.ripple(self.window.origin + table.period / 8, parts)
            if (unseen := (frequency > highest) & (usual > _FAINT_RIPPLE)).any():
                rest = 1 - parts.total
                shifts = [np.max(4 * size[unseen] / frequency[unseen]) for size in (np.minimum(usual, rest), greatest)]
                worst = frequency[unseen][np.argmax(usual[unseen] / frequency[unseen])]
                table.allow_for_ripple(max(shifts[0], 0.0), shifts[1], rest, self._lasts(worst, highest, table.period))
        return table

    def _lasts(self, frequency: float, highest: float, period: float) -> bool:
        """Whether the lists are at their longest, and no finer grid or lattice will see a ripple of this frequency."""
        longest = next(level for level in LEVELS if level.listed == LEVELS[-1].listed)
        if self.span and period <= LEVELS[-1].lattice * self.span:
            return False
        return highest >= np.pi * longest.frequencies / period and frequency > np.pi * LEVELS[-1].frequencies / period

    def estimate(self, x: Array, quantity: Quantity, level: int, nearby: SingularParts | None = None) -> Estimate:
        """P(S > x), E[min(S, x)], its integral or the density, at amounts below the top of the support.

        The double integral is from the origin. `nearby` may stand in for the singular parts, as it is quicker.
        """
        y, lowest = self.from_origin(x), self.window.lowest_band
        bands = np.minimum(self.band_of(y), HIGHEST_BAND)
        if self.is_exact(lowest, level):
            bands[(bands < lowest) & (y >= 0)] = lowest
        found = Estimate.exact(np.zeros(len(x)))
        for band in set(bands.tolist()):
            chosen = bands == band
            if band >= lowest:
                found.put(chosen, self.read(band, level, x[chosen], quantity, nearby))
            else:
                found.put(chosen, self._below_the_bands(x[chosen], y[chosen], quantity))
        return found

    def _below_the_bands(self, x: Array, y: Array, quantity: Quantity) -> Estimate:
        origin, _, decay = self.window
        error = np.exp(_LOG_NEVER + decay * np.maximum(y, 0)) * bool(decay)
        above = np.where(y < 0, 1.0, -math.expm1(self.log_lowest_mass))
        if quantity == "survival":
            return Estimate(above, error, error)
        if quantity == "density":
            return Estimate(np.zeros(len(x)), error * decay, error * decay)
        if quantity == "integral":
            return Estimate(origin + (x - origin) * above, error / (decay or 1), error / (decay or 1))
        return Estimate((x - origin) ** 2 / 2 * above, error / (decay or 1) ** 2, error / (decay or 1) ** 2)

    def read(
        self, band: int, level: int, x: Array, quantity: Quantity, nearby: SingularParts | None = None
    ) -> Estimate:
        """From one band's grid, for amounts within that band."""
        table, origin = self.band(band, level, quantity), self.window.origin
        parts = (nearby or self.parts(level)) if self.carries(band, level, quantity) else NO_PARTS
        y = np.minimum(self.from_origin(x), table.period / 4)
        value, error, rounding = table.read_past(y, x - origin - y, quantity)
        if quantity == "integral":
            value = value + origin * (1 - parts.total)
        return Estimate(value + parts.evaluate(x, quantity), error, rounding)


def log_lowest_mass_of(model: Model) -> float:
    """The log of the probability of the support's lower end."""
    if isinstance(model, Invertible):
        return model.log_lowest_mass
    return log_mass_at_end(model, model.support[0]) if model.support[0] > -math.inf else -math.inf


def log_mass_at_end(model: Model, end: float) -> float:
    if (mass := at(model.mass, end)) > 0.5 and end == model.support[0]:
        return math.log1p(-at(model.sf, end))
    return math.log(mass) if mass else -math.inf
