"""A sum of few claims from samples, with each claim rounded to a very fine lattice.

Such a sum has too many atoms to list, and they are too heavy for a smooth grid. But rounding moves a year's total by
just the sum of its claims' rounding errors, however ragged the law is. That sum's mean and three standard deviations
stand for the most that it moves a quantile.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedant.engines.inversion.aliasing import continuous_bound
from cedant.models.base import Model
from cedant.models.families.counts import PanjerCounts, Poisson
from cedant.numerics.arrays import Array, ComplexArray, at
from cedant.numerics.atoms import FUZZ, common_span
from cedant.numerics.cache import CACHE
from cedant.numerics.clock import check_time
from cedant.numerics.ring import Ring
from cedant.numerics.rounded_tail import ROOM, USUAL_LEVEL, Rounding, Tail, ring_for

MOST_POINTS = 10**7  # three arrays of this length take 240 MB
COARSE_POINTS = 2**11  # of a first lattice, which shows where to look and what the years there are made of
_DEVIATIONS = 3.0  # of the rounding errors' sum in one year. A quantile averages many years, and is off by far less
_SPARE_CLAIMS = 2  # the years that decide may have so many more claims off the lattice than those around them
_ATOMS_OF_A_COVER = 2  # at 0 and at its limit, whose sums are few enough to list
_CONTINUOUS_BIAS = 0.55  # steps, times the claim's spectrum at the lattice's frequency: a sawtooth's Fourier series
_MOST_CLAIMS = 1000  # in a year: the first lattice could lose more than half of the total of more
_NUDGE = 1e-4  # for a derivative by the number of claims
_STEPS_TRIED, _VALUES_TRIED = (12, 96), 2**16  # in choosing a step: the fewer, the more values the claims have
_FINEST_TRIED = 0.8  # of the step that amounts with random digits need
_KNOTS_PER_WORK = 50  # a family has about 30 knots, and its masses cost half as much as the FFTs
_BLOCK, _STRAIGHT = 64, 0.004  # points on one straight line, which may move a continuous claim by this share of a step
_MOST_TERMS, _TERMS_PER_WORK = 300, 40  # of a generating function that has no formula
_NEVER = 1e-14  # a chance that is below the noise of any table
_BATCH = 2**16  # points at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class RoundedSum:
    sources: list[tuple[Model, Model]]  # the counts and the claim of each line

    @staticmethod
    def of(sources: list[tuple[Model, Model]] | None) -> "RoundedSum | None":
        """If some claims come from a list of amounts, and none is negative or known only from a grid of its own."""
        sources = [(counts, claim) for counts, claim in sources or [] if counts.mean]
        if sum(counts.mean for counts, _ in sources) > _MOST_CLAIMS:
            return None
        for _, claim in sources:
            if claim.support[0] < 0 or claim.precision.noise or (claim.is_discrete and not claim.hints.is_listed):
                return None
        if not any(len(claim.atoms) > (1 if claim.is_discrete else _ATOMS_OF_A_COVER) for _, claim in sources):
            return None
        return RoundedSum(sources) if all(_is_quick(counts) for counts, _ in sources) else None

    @cached_property
    def span(self) -> float | None:
        return common_span([claim.span for _, claim in self.sources if claim.support != (0, 0)])

    @cached_property
    def work(self) -> float:
        """Of each point, that of one sample under Poisson counts being 1."""
        others = sum(not isinstance(counts, Poisson) for counts, _ in self.sources)
        terms = sum(len(_chances(counts)) for counts, _ in self.sources if not isinstance(counts, PanjerCounts))
        knots = sum(len(claim.hints.knots) for _, claim in self.sources if not claim.is_discrete)
        return 1 + others + terms / _TERMS_PER_WORK + knots / _KNOTS_PER_WORK

    def least_points(self, amount: float, allowed: float, periods: int = 1) -> float:
        """A quick lower bound on the lattice for `lattice_for`, which costs more than a coarse grid does."""
        spread = math.sqrt((periods * sum(counts.mean for counts, _ in self.sources) + _SPARE_CLAIMS) / 12)
        return Rounding(max(allowed / spread, self.span or 0.0)).points_to(amount)

    def transform(self, ring: Ring, step: float, only_unmoved: bool = False) -> ComplexArray:
        """Of the rounded total; or of its years in which rounding moves no claim."""
        pool = [(counts.mean, claim) for counts, claim in self.sources if isinstance(counts, Poisson)]
        found = _less_total(ring, step, pool, only_unmoved) if pool else None
        if found is not None:
            np.exp(found, out=found)  # in place, as are the products: each of these may take 80 MB
        for counts, claim in self.sources:
            if not isinstance(counts, Poisson):
                line = _less_total(ring, step, [(1.0, claim)], only_unmoved)
                for rows in np.array_split(line, line.size // _BATCH + 1):
                    check_time()
                    rows[:] = _generating(counts, rows)
                found = line if found is None else np.multiply(found, line, out=found)
        assert found is not None
        return found

    def tail(
        self, step: float, bottom: float, top: float, level: float, room: float = ROOM, only_unmoved: bool = False
    ) -> Tail:
        """P(total > x) between two amounts. `level` is at least its value at twice the top."""
        points = np.arange(math.floor(bottom / step), math.ceil(top / step) + 1)
        level += sum(counts.mean * at(claim.sf, top) for counts, claim in self.sources)  # these may count as endless
        ring, noise = ring_for(int(points[-1]), min(level, 1.0), room)
        held = ring.back(ring.of_tail(self.transform(ring, step, only_unmoved)))
        return Tail(step, int(points[0]), ring.read(held, points), noise)

    def lattice_for(self, bottom: float, top: float, allowed: float, periods: int = 1) -> Rounding:
        """A coarse one, on which rounding moves the totals between two amounts no further than is allowed."""
        values, numbers, continuous = self._claims_within(bottom, top, periods)
        others = sum(count for count, _ in continuous) + _SPARE_CLAIMS
        usual = allowed / (_DEVIATIONS * math.sqrt((numbers.sum() + others) / 12))
        tries = int(np.clip(_VALUES_TRIED // max(len(values), 1), *_STEPS_TRIED))
        while True:
            check_time()
            about = np.geomspace(allowed, _FINEST_TRIED * usual, tries)
            units = 10.0 ** np.ceil(np.log10(about) + np.arange(tries) % 3)  # so that round amounts stay where they are
            steps = np.unique(units / np.ceil(units / about))[::-1]
            moves = values / steps[:, None]
            moves -= np.rint(moves)
            biases = steps * np.abs(moves @ numbers)
            for count, claim in continuous:  # it too is rounded more one way, unless it is far wider than the step
                biases += count * steps * _CONTINUOUS_BIAS * continuous_bound(claim, 2 * np.pi / steps)
            errors = biases + _DEVIATIONS * steps * np.sqrt(moves**2 @ numbers + others / 12)
            if errors[best := int((errors <= allowed).argmax())] <= allowed:
                break
            usual /= 2
        if self.span and self.span >= steps[best] / 2:  # exact, for at most twice the work
            return Rounding(self.span)
        return Rounding(float(steps[best]), float(errors[best]), float(biases[best]))

    def _claims_within(self, bottom: float, top: float, periods: int) -> tuple[Array, Array, list[tuple[float, Model]]]:
        """The values, how often each is in a total between two amounts, and how often each continuous claim is."""
        step, first = top / COARSE_POINTS, int(COARSE_POINTS * bottom / top)
        ring, noise = ring_for(COARSE_POINTS, USUAL_LEVEL)

        def up_to_each(transform: ComplexArray) -> Array:
            return np.r_[0.0, ring.read(ring.back(transform), np.arange(COARSE_POINTS + 1)).cumsum()]

        claims = [_less_total(ring, step, [(1.0, claim)]) for _, claim in self.sources]
        lines = [_generating(counts, claim) ** periods for (counts, _), claim in zip(self.sources, claims, strict=True)]
        below = up_to_each(np.prod(lines, axis=0))
        values, numbers, continuous = [], [], []
        for i, (counts, claim) in enumerate(self.sources):
            # Were a few of its claims to wipe out their year, each year would go in proportion to its claims.
            lost = lines[i] - _generating(counts, claims[i] - _NUDGE * (1 + claims[i])) ** periods
            by_count = up_to_each(np.prod([lost / _NUDGE, *lines[:i], *lines[i + 1 :]], axis=0))
            count = max((by_count[-1] - by_count[first]) / max(below[-1] - below[first], noise), periods * counts.mean)
            atoms = claim.atoms.where(claim.atoms.values <= top)
            # A value is as much likelier there as the rest of the total is likely to make up the difference.
            lowest, highest = np.maximum([[first], [COARSE_POINTS + 1]] - np.rint(atoms.values / step).astype(int), 0)
            odds = atoms.masses * np.maximum(below[highest] - below[lowest], noise)
            values.append(atoms.values)
            numbers.append(count * odds / (odds.sum() or 1.0) * (1 - claim.hints.continuous_mass))
            if claim.hints.continuous_mass:
                continuous.append((count * claim.hints.continuous_mass, claim))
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
    continuous = [(weight, claim) for weight, claim in weighted if not (claim.is_discrete or only_unmoved)]
    for start in range(0, ring.size if continuous else 0, _BATCH):
        check_time()
        points = start + np.arange(min(_BATCH, _BLOCK * math.ceil((ring.size - start) / _BLOCK)) + 1)
        edges = step * (points - 0.5)
        tails = np.sum([weight * _continuous_tail(claim, edges) for weight, claim in continuous], axis=0)
        ring.add(held, points[:-1], -np.diff(tails))
    check_time()
    return ring.transform(held)


def _continuous_tail(claim: Model, edges: Array) -> Array:
    """At evenly spaced amounts. The claim's formula is dear, so a straight line serves in each block where it fits."""

    def tail(x: Array) -> Array:
        return claim.sf(x) - claim.atoms.above(x)

    known = tail(edges[:: _BLOCK // 2])
    starts, middles, falls = known[:-1:2], known[1::2], known[:-1:2] - known[2::2]
    found = starts[:, None] - np.outer(falls, np.arange(_BLOCK) / _BLOCK)
    is_bent = np.abs(starts - falls / 2 - middles) > _STRAIGHT * falls / _BLOCK + _NEVER
    found[is_bent] = tail(edges[:-1].reshape(-1, _BLOCK)[is_bent].ravel()).reshape(-1, _BLOCK)
    return np.append(found, known[-1])


def _generating(counts: Model, less_one: ComplexArray) -> ComplexArray:
    """E[z^N], given z - 1."""
    if isinstance(counts, PanjerCounts):
        return np.exp(counts.log_pgf_near_one(less_one))
    z, found = less_one + 1, np.zeros_like(less_one)
    for chance in _chances(counts)[::-1]:  # Horner's rule
        found *= z
        found += chance
    return found


def _chances(counts: Model) -> Array:
    """Of 0, 1, 2, ... claims, until no more are to be expected."""

    def listed() -> Array:
        numbers = np.arange(_MOST_TERMS + 1.0)
        return counts.mass(numbers[: np.count_nonzero(counts.sf(numbers) > _NEVER) + 1])

    return CACHE.get((counts.text, "chances"), listed, lambda found: found.nbytes)


def _is_quick(counts: Model) -> bool:
    """Whether its generating function can be had at millions of points, to the last digit."""
    return isinstance(counts, PanjerCounts) or (not counts.precision.noise and at(counts.sf, _MOST_TERMS) <= _NEVER)
