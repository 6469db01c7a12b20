"""Answers for a sum of claims on the automatic grid: each is refined until its error is small enough, or refused."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from cedant.engines.inversion.bands import ATOMS_LEVEL, HIGHEST_BAND, LEVELS
from cedant.engines.inversion.layers import layer_estimate, tail_estimate
from cedant.engines.inversion.quantiles import CHEAP_LEVELS, SPARE, QuantileSearch
from cedant.engines.inversion.rounded_tables import FOR_PROBABILITIES, RoundedTables
from cedant.errors import NoAnswer
from cedant.models.hints import LARGEST_AMOUNT
from cedant.models.moments import SMALL_EXCESS, TAIL_NOISE, whole_moment
from cedant.models.precision import SUM_NOISE
from cedant.models.quantiles import NEAR_ZERO
from cedant.numerics.arrays import Array, Estimate
from cedant.numerics.atoms import FUZZ, Atoms
from cedant.numerics.cache import CACHE
from cedant.numerics.filtered_inversion import SETTLED
from cedant.numerics.quadrature import panel_nodes

_NOTHING = 1e-100  # of a probability or of a typical amount: what is known to be smaller is given as 0
_SMALL_TAIL = 0.1  # the cheap levels aim at the relative error of a probability below this
_FEW_AMOUNTS = 2  # are quicker one by one than as an array
_SMALL_DENSITY = 1e-3  # a density too small to add this much probability counts as that
_SQUARE_SLACK = 10  # a standard deviation is asked to a digit less than a mean
_MOST_LISTED = 2**20  # points of a lattice whose atoms are all listed
_SHARPEST = 2000  # atoms at which a quadrature's panels end
_FURTHEST = 1e4  # times the typical amount: as far as the end of a light tail is looked for
_SMOOTH_SUM = 1e-9  # a sum that is this seldom 0 has many claims


class Automatic(QuantileSearch):
    """A sum of claims that answers to its `accuracy`."""

    def _refined(
        self,
        x: Array,
        read: Callable[[np.ndarray, int], Estimate],
        allowed: Callable[[np.ndarray, Array], Array | float],
        what: str,
        spare: Callable[[Array], Array | float] = lambda _: SPARE,
    ) -> Estimate:
        """Read the places that are left at each level in turn, until their error is within what their value allows."""
        found, todo = Estimate.exact(np.zeros(len(x))), np.arange(len(x))
        for level in range(len(LEVELS)):
            if not len(todo):
                break
            value, error, rounding = estimate = read(todo, level)
            excess = error / (most := allowed(todo, value) + 1e-300)
            is_settled = (error <= SETTLED * rounding) & ((level > 0) | (excess <= 1))
            done = is_settled | (error <= most * (spare(value) if level < CHEAP_LEVELS else 1))
            if (failed := ~(excess <= 1) & (done | (level == len(LEVELS) - 1))).any():
                worst = int(np.argmax(np.where(failed, excess, 0)))
                raise self.out_of_reach(f"{what} at {x[todo[worst]]:.9g}", self.accuracy * excess[worst])
            found.put(todo, estimate)
            todo = todo[~done]
        return found

    def _inside(self, x: Array) -> np.ndarray:
        return (x >= self.support[0] - FUZZ * abs(self.support[0])) & (x < self._top) & (x > -np.inf)

    @cached_property
    def _top(self) -> float:
        return self.support[1] * (1 - math.copysign(FUZZ, self.support[1]))

    def survival(
        self, x: Array, unit: Callable[[Array, Array], Array] = lambda x, _: np.ones(len(x)), is_remote: bool = False
    ) -> Estimate:
        """To within the accuracy times `unit(x, value)`. Only if `is_remote` is the far tail asked."""
        found, inside = Estimate.exact((x < self._top) * 1.0), self._inside(x)
        x = x[inside]

        def allowed(todo: np.ndarray, value: Array) -> Array:
            return self.accuracy * unit(x[todo], value)

        def on_grid(todo: np.ndarray, level: int) -> Estimate:
            if is_remote:
                return tail_estimate(self, x[todo], level, partial(allowed, todo))
            return self.estimate(x[todo], "survival", level)

        def read(todo: np.ndarray, level: int) -> Estimate:
            if level < CHEAP_LEVELS or not self.rounded_claims:
                return on_grid(todo, level)
            tails = RoundedTables(self, self.rounded_claims, FOR_PROBABILITIES[level]).survival(x[todo], level)
            if (left := ~(tails.error <= allowed(todo, tails.value))).any():
                tails.put(left, on_grid(todo[left], level))
            return tails

        def spare(value: Array) -> Array | float:
            return SPARE if is_remote else SPARE * np.clip(value / _SMALL_TAIL, 0, 1)

        value, error, rounding = self._refined(x, read, allowed, "The probability", spare)
        # What cannot be told from 0 or 1 is shown as that, rather than as noise.
        found.put(
            inside, Estimate(np.where(value <= error, 0.0, np.where(value >= 1 - error, 1.0, value)), error, rounding)
        )
        return found

    def sf(self, x: Array) -> Array:
        if 0 < len(x) <= _FEW_AMOUNTS and all(quick := [self._on_first_grid(amount) for amount in x.tolist()]):
            return np.array(quick)
        return self.survival(x).value

    def _on_first_grid(self, amount: float) -> float | None:
        """A cell asks for one point, and in a smooth law the first grid answers without any arrays."""
        if not self.window.origin < amount < self._top:
            return None
        y, span = amount - self.window.origin, self.span
        if span:
            y = math.floor(y / span + FUZZ * abs(amount) / span) * span
        mantissa, exponent = math.frexp(y / self._unit)
        band = exponent + 2 - (mantissa == 0.5)
        if not (y and self.window.lowest_band <= band <= HIGHEST_BAND) or self.is_exact(band, 0):
            return None
        value, error = self.band(band, 0).value_at(y)
        return value if error < min(value / _SMALL_TAIL, 1) * SPARE * self.accuracy and value < 1 - error else None

    def mass(self, x: Array) -> Array:
        found, finite = np.zeros(len(x)), np.isfinite(x)
        x, tail = x[finite], self.sf(x[finite])  # refuses where atoms were too many to list
        if self.span:
            on_lattice = np.abs(x / self.span - np.rint(x / self.span)) <= FUZZ * np.abs(x) / self.span
            found[finite] = np.maximum(self.sf(x - self.span) - tail, 0) * on_lattice
        else:
            found[finite] = self.parts(ATOMS_LEVEL).evaluate(x, "mass")
        return found

    def density(self, x: Array) -> Array:
        found, inside = np.zeros(len(x)), self._inside(x)
        if not self.is_discrete:
            x = x[inside]
            least = _SMALL_DENSITY / np.maximum(x - self.window.origin, 1e-300)
            value, error, _ = self._refined(
                x,
                lambda todo, level: self.estimate(x[todo], "density", level),
                lambda todo, value: self.accuracy * np.maximum(value, least[todo]),
                "The density",
            )
            found[inside] = np.where(value > error, value, 0.0)
        return found

    @property
    def _least_size(self) -> float:
        return NEAR_ZERO * self.hints.typical if self.support[0] < 0 else 0.0

    def lev(self, limit: Array, order: float = 1.0) -> Array:
        if order != 1:
            return super().lev(limit, order)
        found, inside = np.array(limit), self._inside(limit) & (limit > self.support[0])
        if np.any(limit >= self._top):
            found[limit >= self._top] = self.mean
        x = limit[inside]
        found[inside] = self._refined(
            x,
            lambda todo, level: self.estimate(x[todo], "integral", level),
            lambda _, value: self.accuracy * (np.abs(value) + self._least_size),
            "The limited mean",
        ).value
        return found

    def layer_moment(self, lower: Array, upper: Array, order: int, least: Array | float = 0.0) -> Array:
        upper, found = np.where(upper < self._top, upper, np.inf), np.zeros(len(lower))
        found[(upper == np.inf) & (lower < upper) & (order >= self.tail_index)] = np.inf
        asked = (lower < upper) & (lower < self._top) & (found == 0)
        sizes = np.maximum(least + found, _NOTHING * self.hints.typical**order)[asked]
        lower, upper, accuracy = lower[asked], upper[asked], self.accuracy * (_SQUARE_SLACK if order > 1 else 1)
        value, error, _ = self._refined(
            lower,
            lambda todo, level: layer_estimate(self, lower[todo], upper[todo], order, level, accuracy, sizes[todo]),
            lambda todo, value: accuracy * np.maximum(np.abs(value), sizes[todo]),
            "The layer that starts",
        )
        found[asked] = np.where(value > error, value, 0.0)
        return found

    def excess(self, x: Array) -> Array:
        least = SMALL_EXCESS * (abs(self.mean) + self._least_size / NEAR_ZERO)
        found = self.layer_moment(np.where(x > -np.inf, x, np.inf), np.full(len(x), np.inf), 1, least)
        return np.where((x > -np.inf) & (self.mean < math.inf), found, np.inf)

    def tvar(self, p: Array) -> Array:
        if self.mean == math.inf:
            return np.full(len(p), np.inf)
        x, q = np.array([self.solve(1 - one, for_tvar=True).amount for one in p.tolist()]), 1 - p
        least = np.where(q > 0, (np.abs(x) + self._least_size) * q, 0.0)
        return x + self.layer_moment(np.where(q > 0, x, np.inf), np.full(len(p), np.inf), 1, least) / np.maximum(
            q, 1e-300
        )

    def _power_mean(self, limit: float, order: float) -> float:
        if limit >= self._top and order >= self.tail_index:
            return math.inf
        if limit >= self._top and order in (2, 3):
            return whole_moment(self, 0.0, order)
        start, previous = self.hints.extent[0], math.inf
        if limit <= start:
            return float(np.float64(limit) ** order)
        for panels in 4 ** np.arange(1, 6):
            total, error = self._power_integral(start, min(limit, self._top), order, int(panels))
            error, previous = error + abs(total - previous), total
            if error <= self.accuracy * abs(total) / 2:
                return total
        raise self.out_of_reach(f"The limited moment at {limit:.9g}", 2 * error / abs(total))

    def _power_integral(self, start: float, end: float, order: float, panels: int) -> tuple[float, float]:
        """The moment band by band, each in so many panels, until the end or until bands stop adding to it."""
        total, error = float(np.float64(start) ** order), 0.0
        atoms, far = (
            self.atoms.where(self.atoms.values < end).heaviest(_SHARPEST).values,
            self.hints.rough_quantile(1e-6),
        )
        band = int(self.band_of(np.array([min(self.hints.typical, end - start) * 1e-9 ** (1 / min(order, 2))]))[0])
        while start < end:
            stop = min(self.band_top(max(band, self.window.lowest_band - 1)), end)
            band = max(band, self.window.lowest_band - 1) + 1
            edges = np.unique(np.r_[np.linspace(start, stop, panels + 1), atoms[(atoms > start) & (atoms < stop)]])
            x, weights = panel_nodes(edges)
            weights = weights * order * x ** (order - 1)
            if start == 0:  # where a low order's weight is singular: give each panel its exact total
                weights *= (np.diff(edges**order) / np.maximum(weights.sum(axis=1), 1e-300))[:, None]
            tail, weights = self.survival(x.ravel()), weights.ravel()
            added, doubt = float(weights @ tail.value), float(np.abs(weights) @ tail.error)
            total, error, start = total + added, error + doubt, stop
            if band > HIGHEST_BAND or not error < abs(total) + 1e-300:
                return total or 1.0, math.inf
            rest = (abs(added) + doubt) / (2 ** min(max(self.tail_index - order, 1e-9), 1) - 1)
            if stop > far and rest < 0.1 * self.accuracy * abs(total):
                return total, error + rest
        return total, error

    # Quantiles

    def quantile(self, p: Array) -> Array:
        return self.inverse_sf(1 - p)

    def inverse_sf(self, q: Array) -> Array:
        return np.array([self.solve(one).amount for one in q.tolist()])

    # For models that wrap this one

    @cached_property
    def _atom_count(self) -> float:
        return (self.hints.extent[1] - self.hints.extent[0]) / self.span if self.span else math.inf

    @property
    def atoms(self) -> Atoms:
        if self._atom_count < _MOST_LISTED:
            return self._lattice_atoms(round(self._atom_count))
        return self.parts(ATOMS_LEVEL).atoms

    def _lattice_atoms(self, count: int) -> Atoms:
        def differences() -> Atoms:
            values = self.hints.extent[0] + (self.span or 1.0) * np.arange(count + 1)
            tail, error, _ = self.estimate(values, "survival", len(LEVELS) - 1)  # at this level, exact on the lattice
            return Atoms.merged(values, -np.diff(np.minimum.accumulate(np.r_[1.0, np.where(tail > error, tail, 0)])))

        return CACHE.get((self.text, "atoms"), differences, lambda atoms: 40 * len(atoms))

    class Hints(QuantileSearch.Hints):
        model: "Automatic"

        @cached_property
        def extent(self) -> tuple[float, float]:
            total, origin, furthest = self.model, self.bulk_start, _FURTHEST * self.typical
            reach = max(self.rough_quantile(1e-30) - origin, self.typical / 8)
            # Where the tail is light, it comes from many claims rather than one large one, and the guess falls short.
            while origin + reach < min(total._top, furthest):
                tail = total.estimate(np.array([origin + reach]), "survival", 0)
                if abs(tail.value[0]) + tail.error[0] < TAIL_NOISE or reach > furthest:
                    break
                reach *= 2
            return origin, min(total.support[1], origin + 2 * reach, LARGEST_AMOUNT)

        @cached_property
        def bulk_start(self) -> float:
            return self.model.window.origin

        @cached_property
        def knots(self) -> Array:
            """Four to each doubling of the distance from the origin, and the kinks of the likeliest single claims."""
            total, (origin, top) = self.model, self.extent
            lowest = total.band_top(total.window.lowest_band - 1)
            nearest = max(lowest - origin, min(self.typical, top - origin) / _FURTHEST, 1e-290)
            distances = 2.0 ** np.arange(math.log2(nearest), math.log2(max(top - origin, nearest)), 0.25)
            kinks = [
                np.add.outer(piece.shifts.heaviest(8).values, piece.part.hints.knots).ravel()
                for piece in total.parts(1).pieces
                if not isinstance(piece.part, Atoms)
            ]
            knots = np.unique(np.concatenate([[origin, top], origin + distances, *kinks]))
            return knots[(knots >= origin) & (knots <= top)]

    class Precision(QuantileSearch.Precision):
        model: "Automatic"
        noise = SUM_NOISE
        is_numerical = True

        def survival(self, x: Array, relative: float = 0.0, absolute: float = 0.0) -> Estimate:
            least, accuracy = max(absolute, relative * _NOTHING), self.model.accuracy
            return self.model.survival(x, lambda _, value: np.maximum(relative * abs(value), least) / accuracy, True)

        def trial_quantile(self, q: float, accuracy: float) -> tuple[float, float] | None:
            return self.model.solve(q, trial_accuracy=accuracy)[:2] if self.model.rounded_claims else None

        def of_quantile(self, p: Array) -> Array:
            """Adds what a summarised sample lost: the total is off by noise with its variance."""
            total, (relative, variance) = self.model, self.summary
            x, error = np.array([total.solve(1 - one)[:2] for one in p.tolist()]).reshape(-1, 2).T
            if not variance:
                return error
            noise = 3 * math.sqrt(variance)
            shift = np.minimum(relative * np.abs(x), noise)
            if total.lowest_mass < _SMOOTH_SUM:  # it feels noise only through its curvature
                left, middle, right = (total.sf(x + move) for move in (-noise, 0.0, noise))
                curved = np.abs(left - 2 * middle + right) / np.maximum(left - right, 1e-300)
                shift = np.minimum(shift, noise * (curved + noise / max(total.sd, noise)))
            return error + shift

        def details(self) -> dict[str, str | float]:
            total, grid = self.model, "automatic"
            with suppress(NoAnswer):
                if (found := total.solve(0.005)).rounded_to:
                    grid += f": claims rounded to steps of {found.rounded_to:.4g} for the 99.5 % point"
                elif found.amount != total.support[0]:
                    table = total.band(total.band_at(found.amount), found.level)
                    grid += f": {table.points:,} steps of {table.step:.4g} for the 99.5 % point"
            return {"method": "fft", "grid": grid}
