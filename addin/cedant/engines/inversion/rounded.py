"""A sum of few claims from samples, with each claim rounded to a very fine lattice.

Such a sum has too many atoms to list, and they are too heavy for a smooth grid. But rounding moves a year's total by
no more than its claims' rounding errors add up to, however ragged the law is. So it moves a quantile no further.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedant.models.base import Model
from cedant.models.families.counts import PanjerCounts, Poisson
from cedant.models.transform import log_of_one_plus
from cedant.numerics.arrays import Array, ComplexArray
from cedant.numerics.atoms import FUZZ, common_span
from cedant.numerics.clock import check_time
from cedant.numerics.ring import Ring
from cedant.numerics.rounded_tail import USUAL_LEVEL, Lattice, Tail, ring_for

MOST_POINTS = 10**7  # three arrays of this length take 240 MB
COARSE_POINTS = 2**11  # of a first lattice, which shows where to look and what the years there are made of
_DEVIATIONS = 3.0  # of the rounding errors' sum in one year. A quantile averages many years, and is off by far less
_SPARE_CLAIMS = 2  # the years that decide may have so many more claims off the lattice than those around them
_NUDGE = 1e-4  # for a derivative by the number of claims
_STEPS_TRIED, _VALUES_TRIED = (12, 96), 2**16  # in choosing a step: the fewer, the more values the claims have
_FINEST_TRIED = 0.8  # of the step that amounts with random digits need
_BATCH = 2**16  # points at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class RoundedSum:
    sources: list[tuple[Model, Model]]  # the counts and the claim of each line

    @staticmethod
    def of(sources: list[tuple[Model, Model]] | None) -> "RoundedSum | None":
        """If some claims come from a list of amounts, and none is negative or known only from a grid of its own."""
        sources = [(counts, claim) for counts, claim in sources or [] if counts.mean]
        if not any(len(claim.atoms) > 2 for _, claim in sources if not claim.precision.noise):
            return None
        for _, claim in sources:
            if claim.support[0] < 0 or claim.precision.noise or (claim.is_discrete and not claim.hints.is_listed):
                return None
        return RoundedSum(sources)

    @cached_property
    def span(self) -> float | None:
        return common_span([claim.span for _, claim in self.sources if claim.support != (0, 0)])

    @cached_property
    def work(self) -> float:
        """Of each point, that of one sample under Poisson counts being 1."""
        others = sum(not isinstance(counts, Poisson) for counts, _ in self.sources)
        return 1 + others + 2 * sum(not claim.is_discrete for _, claim in self.sources)

    def least_points(self, amount: float, allowed: float, periods: int = 1) -> float:
        """A quick lower bound on the lattice for `lattice_for`, which costs more than a coarse grid does."""
        spread = math.sqrt((periods * sum(counts.mean for counts, _ in self.sources) + _SPARE_CLAIMS) / 12)
        return Lattice(max(allowed / spread, self.span or 0.0)).points_to(amount)

    def transform(self, ring: Ring, step: float, only_unmoved: bool = False) -> ComplexArray:
        """Of the rounded total; or of its years in which rounding moves no claim."""
        pool = [(counts.mean, claim) for counts, claim in self.sources if isinstance(counts, Poisson)]
        found = _less_total(ring, step, pool, only_unmoved) if pool else None
        for counts, claim in self.sources:
            if not isinstance(counts, Poisson):
                line = _less_total(ring, step, [(1.0, claim)], only_unmoved)
                for rows in np.array_split(line, line.size // _BATCH + 1):
                    rows[:] = _log_pgf(counts, rows.ravel()).reshape(rows.shape)
                found = line if found is None else np.add(found, line, out=found)
        assert found is not None
        return np.exp(found, out=found)

    def tail(self, step: float, bottom: float, top: float, level: float, only_unmoved: bool = False) -> Tail:
        """P(total > x) between two amounts. `level` is about its value at the top."""
        points = np.arange(math.floor(bottom / step), math.ceil(top / step) + 1)
        ring, noise = ring_for(int(points[-1]), level)
        held = ring.back(ring.of_tail(self.transform(ring, step, only_unmoved)))
        return Tail(step, int(points[0]), ring.read(held, points), noise)

    def lattice_for(self, bottom: float, top: float, allowed: float, periods: int = 1) -> Lattice:
        """A coarse one, on which rounding moves the totals between two amounts no further than is allowed."""
        values, numbers, continuous = self._claims_within(bottom, top, periods)
        usual = allowed / (_DEVIATIONS * math.sqrt((numbers.sum() + continuous + _SPARE_CLAIMS) / 12))
        tries = int(np.clip(_VALUES_TRIED // max(len(values), 1), *_STEPS_TRIED))
        while True:
            about = np.geomspace(allowed, _FINEST_TRIED * usual, tries)
            units = 10.0 ** np.ceil(np.log10(about) + np.arange(tries) % 3)  # so that round amounts stay where they are
            steps = np.unique(units / np.ceil(units / about))[::-1]
            moves = values / steps[:, None]
            moves -= np.rint(moves)
            biases = steps * np.abs(moves @ numbers)
            errors = biases + _DEVIATIONS * steps * np.sqrt(moves**2 @ numbers + (continuous + _SPARE_CLAIMS) / 12)
            if errors[best := int((errors <= allowed).argmax())] <= allowed:
                break
            usual /= 2
        if self.span and self.span >= steps[best] / 2:  # exact, for at most twice the work
            return Lattice(self.span)
        return Lattice(float(steps[best]), float(errors[best]), float(biases[best]))

    def _claims_within(self, bottom: float, top: float, periods: int) -> tuple[Array, Array, float]:
        """The values, how often each is in a total between two amounts, and how many continuous claims are."""
        step, first = top / COARSE_POINTS, int(COARSE_POINTS * bottom / top)
        ring, noise = ring_for(COARSE_POINTS, USUAL_LEVEL)

        def up_to_each(transform: ComplexArray) -> Array:
            return np.r_[
                0.0, ring.read(ring.back(transform.reshape(ring.rows, -1)), np.arange(COARSE_POINTS + 1)).cumsum()
            ]

        claims = [_less_total(ring, step, [(1.0, claim)]).ravel() for _, claim in self.sources]
        logs = [_log_pgf(counts, claim) for (counts, _), claim in zip(self.sources, claims, strict=True)]
        total = np.exp(periods * np.sum(logs, axis=0))
        below = up_to_each(total.copy())
        values, numbers, continuous = [], [], 0.0
        for (counts, claim), less_one, log in zip(self.sources, claims, logs, strict=True):
            by_count = up_to_each(total * periods * _log_slope(counts, less_one, log))
            count = max((by_count[-1] - by_count[first]) / max(below[-1] - below[first], noise), periods * counts.mean)
            atoms = claim.atoms.where(claim.atoms.values <= top)
            # A value is as much likelier there as the rest of the total is likely to make up the difference.
            lowest, highest = np.maximum([[first], [COARSE_POINTS + 1]] - np.rint(atoms.values / step).astype(int), 0)
            odds = atoms.masses * np.maximum(below[highest] - below[lowest], noise)
            values.append(atoms.values)
            numbers.append(count * odds / (odds.sum() or 1.0) * (1 - claim.hints.continuous_mass))
            continuous += count * claim.hints.continuous_mass
        return np.concatenate(values), np.concatenate(numbers), continuous


def _less_total(
    ring: Ring, step: float, weighted: list[tuple[float, Model]], only_unmoved: bool = False
) -> ComplexArray:
    """The weighted sum of rounded claims' transforms, each less 1."""
    held = ring.zeros()
    for weight, claim in weighted:
        atoms = claim.atoms.where(claim.atoms.values < ring.size * step)
        points = np.rint(atoms.values / step)
        is_kept = np.abs(points * step - atoms.values) <= FUZZ * atoms.values if only_unmoved else True
        ring.add(held, points.astype(int), weight * atoms.masses * is_kept)
        held[0, 0] -= weight
        for start in range(0, 0 if claim.is_discrete or only_unmoved else ring.size, _BATCH):
            check_time()
            edges = step * (np.arange(start, start + _BATCH + 1) - 0.5)[: ring.size - start + 1]
            masses = -np.diff(claim.sf(edges) - claim.atoms.above(edges))
            ring.add(held, start + np.arange(len(masses)), weight * masses)
    check_time()
    return ring.transform(held)


def _log_pgf(counts: Model, less_one: ComplexArray) -> ComplexArray:
    if isinstance(counts, PanjerCounts) and counts.support[0] == 0:
        return counts.log_pgf_near_one(less_one)
    return counts.log_pgf(log_of_one_plus(less_one))


def _log_slope(counts: Model, less_one: ComplexArray, log_pgf: ComplexArray) -> ComplexArray:
    """z G'(z) / G(z), which weighs each year by its number of claims. It holds on any branch of the logarithm."""
    return -np.expm1(_log_pgf(counts, less_one - _NUDGE * (1 + less_one)) - log_pgf) / _NUDGE
