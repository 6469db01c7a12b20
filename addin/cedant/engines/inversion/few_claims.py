"""The singular parts of a compound: the years whose claims are all atoms, and those in which all but one are.

Atoms are of two kinds. Common ones, such as a limit or round reserves, have few different sums however many of them
there are. The sums of the others multiply with each claim, so only years with a few of those can be listed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from cedant.engines.inversion.aliasing import continuous_bound
from cedant.engines.inversion.singular_parts import (
    NO_PARTS,
    UNSHIFTED,
    Listing,
    Piece,
    SingularParts,
    continuous_transform,
)
from cedant.models.base import Model
from cedant.models.families.counts import Poisson
from cedant.models.thinning import log_hit_chances
from cedant.models.transform import LOG_OF_ZERO, log_of_one_plus
from cedant.numerics.arrays import Array, ComplexArray, at
from cedant.numerics.atoms import NO_ATOMS, Atoms, lattice_span
from cedant.numerics.contour import Contour

_COMMON = 2.5  # times the median mass: a value that a sample holds twice is not yet common
_MOST_COMMON, _ROUND_POINTS = 40, 256  # common values, and the points of their lattice up to the largest
_MOST_ROUND_CLAIMS = 150  # with more in a year, even round sums are too many
_MOST_CLAIMS, _MOST_RARE = 2**18, 400  # in a year that is listed: in all, and of the atoms that are not common
_LARGEST_TABLE = 2**22  # of years by their common and their rare atoms, which bounds the memory
_WORTH_LISTING = 1e3  # times the floor: a further claim's list is dear, and must hold an outcome this heavy
_LOST = 1e-22  # sums this light do not add up to a rounding error
_MOST_SHIFTS = 2**19  # every reading looks up each of them
_MOST_POINTS = 2**21  # of a lattice of atoms: a longer one's step is within the accuracy
_LATTICE_TAIL = 1e-10  # may lie beyond that lattice, and come round
_SELDOM_HIT = 1e-4  # beside so large an atom at 0, an FFT's rounding would be the larger part of the rest
_IN_THE_TAIL = 200  # the unlisted years may be so many times commoner around an amount than in all
_CHERNOFF_RATES = 2.0 ** np.arange(-7, 4)


class FewClaims(SingularParts):
    """`rows[j]` holds the sums of the common atoms in the years with j `rare` ones and no other claim.

    `continuous_rows` holds the same for the years with one continuous claim as well.
    """

    def __init__(
        self,
        pieces: list[Piece],
        rows: list[Atoms],
        continuous_rows: list[Atoms],
        rare: Atoms,
        claim: Model,
        share: float,
    ) -> None:
        super().__init__(pieces)
        self.rows, self.continuous_rows, self.rare, self.claim = rows, continuous_rows, rare, claim
        self.share = share  # of the claims that are rare atoms
        self.unlisted = 1.0  # the chance of a year of atoms alone that no piece holds

    def ripple_left(self, frequency: Array, peak: Array) -> Array | float:
        """Each other year has a continuous claim, or more rare atoms than there are rows."""
        if not self.share:
            return 1.0
        left = np.minimum((peak + 1 - self.share) / self.share, 1) ** len(self.rows)
        left = np.minimum(left, _IN_THE_TAIL * self.unlisted)
        return np.maximum(left, continuous_bound(self.claim, frequency)) if self.claim.hints.continuous_mass else left

    def transform(self, contour: Contour, origin: float) -> ComplexArray:
        """As a polynomial in one claim's transform, which spares transforming the long lists."""
        if origin or self.claim.support[0] < 0 or not len(self.rare):
            return super().transform(contour, origin)
        rare = contour.of_atoms(self.rare)
        each = 1 - contour.s * rare

        def polynomial(rows: list[Atoms]) -> tuple[float, ComplexArray]:
            total, found = 0.0, np.zeros(contour.size, complex)
            for row in reversed(rows):
                total, found = total + row.total, found * each + total * rare + contour.of_atoms(row)
            return total, found

        found = polynomial(self.rows)[1]
        if any(self.continuous_rows):
            (total, shifts), last = polynomial(self.continuous_rows), continuous_transform(self.claim, contour)
            found += total * last + shifts * (self.claim.hints.continuous_mass - contour.s * last)
        return found


class _AllAtoms(SingularParts):
    """Each other year has a continuous claim."""

    def __init__(self, pieces: list[Piece], claim: Model) -> None:
        super().__init__(pieces)
        self.claim = claim

    def ripple_left(self, frequency: Array, peak: Array) -> Array | float:
        return continuous_bound(self.claim, frequency) if self.claim.hints.continuous_mass else 0.0


class _Kinds(NamedTuple):
    """The common and the rare atoms, each with masses that add up to 1, and the share of the common ones."""

    common: Atoms
    rare: Atoms
    share: float

    @staticmethod
    def of(atoms: Atoms, most_common: int) -> "_Kinds":
        is_common, span = np.full(len(atoms), len(atoms) == 1), None
        heavy = np.flatnonzero(atoms.masses >= _COMMON * np.median(atoms.masses)) if len(atoms) > 1 else np.arange(0)
        for i in heavy[np.argsort(-atoms.masses[heavy], kind="stable")][:most_common].tolist():
            if not is_common.any():
                is_common[i], span = True, float(atoms.values[i])
            elif span and min(span, atoms.values[i]) > 0:
                finer = lattice_span(np.array([span, atoms.values[i]]))
                if finer and max(atoms.values[i], atoms.values[is_common][-1]) <= _ROUND_POINTS * finer:
                    is_common[i], span = True, finer
        common, rare = atoms.where(is_common), atoms.where(~is_common)
        kinds = (Atoms(one.values, one.masses / one.total) for one in (common, rare))
        return _Kinds(next(kinds), next(kinds), common.total / atoms.total if len(rare) else 1.0)

    def rows(self, weights: Array, floors: list[float]) -> list[Atoms]:
        """For each number of rare atoms that has a floor, the sums of the common ones. `weights` is by both."""
        most_common = min(len(weights), _LARGEST_TABLE // len(floors)) if len(self.common) else 1
        rare, common = np.arange(len(floors))[:, None], np.arange(most_common)
        ways = -np.log1p(common + rare) - special.betaln(common + 1, rare + 1)
        split = np.exp(ways + special.xlogy(common, self.share) + special.xlog1py(rare, -self.share))
        table = np.append(weights, np.zeros(len(floors)))[common + rare] * split
        span = float(self.common.values.sum())
        if len(self.common) > 1:
            span = lattice_span(self.common.values) or span
            claim = np.bincount(np.rint(self.common.values / span).astype(int), self.common.masses)
            sums, power = np.zeros((len(common), len(common) * len(claim))), np.ones(1)
            for row in sums:
                row[: len(power)], power = power, np.convolve(power, claim)
            table = table @ sums
        order = slice(None, None, -1 if span < 0 else 1)
        values = (span * np.arange(table.shape[1]) + 0.0)[order]
        return [Atoms(values, row).where(row > floor) for row, floor in zip(table[:, order], floors, strict=True)]


def few_claims(frequency: Model, claim: Model, listing: Listing, is_plain: bool = False) -> SingularParts:
    """Plain parts are always rows, with one common atom at most, so that any method can work them out its own way."""
    atoms = claim.atoms.where(claim.atoms.values != 0)
    continuous, tilt = claim.hints.continuous_mass, listing.tilt
    if not (hit := min(atoms.total + continuous, 1.0)) or not frequency.mean:
        return SingularParts([Piece(UNSHIFTED, UNSHIFTED)])
    log_atoms = float(np.logaddexp.reduce(np.log(atoms.masses) + tilt * atoms.values)) if len(atoms) else LOG_OF_ZERO
    log_claim = at(claim.cgf, tilt) if tilt else 0.0
    log_total = at(frequency.cgf, log_claim) if tilt else 0.0
    if continuous and tilt:
        continuous = max(math.expm1(log_claim) + hit - math.exp(log_atoms), continuous)
    # The years with one continuous claim weigh no more than all would, if such claims were so much rarer.
    rarer = 0.1 / (1 + frequency.mean * continuous)
    others = 1 - hit + rarer * continuous
    most = _most_claims(frequency, others, log_atoms, log_total + math.log(listing.floor) + math.log(rarer))
    if most < 0:
        return NO_PARTS
    chances = log_hit_chances(frequency, hit, most + 1) - log_total
    n = np.arange(len(chances) - 1)
    weights = np.exp(chances[:-1] + n * (log_atoms - math.log(hit)))
    one_more = np.exp(chances[1:] + n * (log_atoms - math.log(hit))) * (n + 1) / hit
    kinds = _Kinds.of(atoms.tilted(tilt, log_atoms), 1 if is_plain or most > _MOST_ROUND_CLAIMS else _MOST_COMMON)

    is_comb = len(kinds.rare) and not (is_plain or tilt) and hit > _SELDOM_HIT and atoms.values[0] > 0
    on_lattice = _on_lattice(frequency, atoms, 1 - hit, listing) if is_comb else None
    if on_lattice and not continuous:
        return _AllAtoms([on_lattice], claim)
    sums = _sums_of(kinds, weights, listing._replace(most=listing.most_shifts) if on_lattice else listing)
    heaviest = [float(one.masses.max()) for one in sums]
    heaviest += [heaviest[-1] * min(one * len(sums), 1) for one in heaviest[1:]]
    rows = kinds.rows(weights, [listing.floor / one for one in heaviest])
    pieces, listed = _as_pieces(rows, sums, min(listing.most, _MOST_SHIFTS))
    continuous_rows = []
    if continuous:
        floor = _WORTH_LISTING * listing.floor / continuous
        continuous_rows = kinds.rows(one_more, [floor / one for one in heaviest[: len(sums)]])
        continuous_rows[0] = continuous_rows[0].heaviest(listing.most_shifts)
        continuous_rows = continuous_rows[: _fitting(continuous_rows, sums, listing.most_shifts)]
        pieces.append(Piece(_combined(continuous_rows, sums), claim))
    if on_lattice:
        return _AllAtoms([on_lattice, pieces[-1]], claim)
    found = FewClaims(pieces, rows[:listed], continuous_rows, kinds.rare, claim, atoms.total * (1 - kinds.share))
    all_atoms = math.exp(at(frequency.cgf, math.log1p(-continuous))) if continuous < 1 and not tilt else 1.0
    found.unlisted = abs(all_atoms - sum(piece.total for piece in pieces if isinstance(piece.part, Atoms)))
    return found


def _most_claims(frequency: Model, others: float, log_atoms: float, log_floor: float) -> int:
    """The most atoms in a year that is above the floor, by Chernoff's bound; -1 if no year is."""
    rates = np.append(0.0, _CHERNOFF_RATES)
    room = frequency.cgf(np.logaddexp(math.log(others) if others else LOG_OF_ZERO, log_atoms + rates)) - log_floor
    if room[0] < 0:
        return -1
    return int(np.clip(np.min(room[1:] / _CHERNOFF_RATES), 0, min(frequency.support[1], _MOST_CLAIMS - 1))) + 1


def _on_lattice(frequency: Model, atoms: Atoms, at_zero: float, listing: Listing) -> Piece | None:
    """All the years of atoms alone, if their lattice is short. No lists could hold the comb that it makes of them.

    Under Poisson counts one atom may lie off the lattice, as a priority does: its claims are independent of the rest.
    """
    if whole := _lattice_law(frequency, atoms, at_zero, listing):
        return Piece(UNSHIFTED, whole)
    for odd in {int(atoms.masses.argmax()), len(atoms) - 1} if isinstance(frequency, Poisson) else ():
        mass = float(atoms.masses[odd])
        if rest := _lattice_law(frequency, atoms.where(np.arange(len(atoms)) != odd), at_zero + mass, listing):
            counts = Poisson(frequency.mean * mass).atoms
            return Piece(Atoms(counts.values * atoms.values[odd], counts.masses), rest)
    return None


def _lattice_law(frequency: Model, atoms: Atoms, at_zero: float, listing: Listing) -> Atoms | None:
    span, most = lattice_span(atoms.values), min(8 * listing.most, _MOST_POINTS)
    if not span or atoms.values[-1] > most * span:
        return None
    rates = _CHERNOFF_RATES * 4 / atoms.values[-1]
    each = np.log(at_zero + np.exp(np.outer(rates, atoms.values)) @ atoms.masses)
    reach = max(float(np.min((frequency.cgf(each) - math.log(_LATTICE_TAIL)) / rates)), float(atoms.values[-1]))
    if not reach <= most * span:
        return None
    size = fft.next_fast_len(int(reach / span) + 2, real=True)
    claim = np.bincount(np.rint(atoms.values / span).astype(np.intp), atoms.masses, size)
    masses = fft.irfft(np.exp(frequency.log_pgf(log_of_one_plus(fft.rfft(claim) + at_zero - 1))), size)
    return Atoms(span * np.arange(size), masses).where(masses > listing.floor / 100)


def _sums_of(kinds: _Kinds, weights: Array, listing: Listing) -> list[Atoms]:
    """The laws of 0, 1, 2, ... rare atoms, while they matter and can be listed."""
    sums, values, work = [UNSHIFTED], len(kinds.rare), 0
    weight_to_come = np.maximum.accumulate(weights[::-1])[::-1]
    for count in range(1, min(len(weights), _MOST_RARE) if values else 0):
        last, work = sums[-1], work + len(sums[-1]) * values
        too_long = len(last) * (values + count - 1) / count > listing.most or work > 16 * listing.most
        if too_long or weight_to_come[count] * last.masses.max() < _WORTH_LISTING * listing.floor:
            break
        sums.append(last.convolved(kinds.rare, _LOST))
    return sums


def _fitting(rows: list[Atoms], sums: list[Atoms], most: int) -> int:
    """How many of the rows, each with its sums, fit one list. The first always does."""
    sizes = np.cumsum([len(row) * len(one) for row, one in zip(rows, sums, strict=False)])
    return max(int(sizes.searchsorted(most, "right")), 1)


def _combined(rows: list[Atoms], sums: list[Atoms]) -> Atoms:
    values = [np.add.outer(row.values, one.values).ravel() for row, one in zip(rows, sums, strict=False)]
    masses = [np.multiply.outer(row.masses, one.masses).ravel() for row, one in zip(rows, sums, strict=False)]
    return Atoms.merged(np.concatenate(values), np.concatenate(masses)) if rows else NO_ATOMS


def _as_pieces(rows: list[Atoms], sums: list[Atoms], most: int) -> tuple[list[Piece], int]:
    """The pieces, and how many rows they hold. Beyond the first list, a piece's part is the sum of some rare atoms."""
    pieces, listed = [], 0
    while listed < len(rows):
        shared = min(listed, len(sums) - 1)
        rest = sums[listed - shared :]
        count = _fitting(rows[listed:], rest, most)
        if not rest or (listed > shared and len(rows[listed]) * len(rest[0]) > most):
            break
        shifts = _combined(rows[listed : listed + count], rest)
        pieces.append(Piece.of(shifts, sums[shared]) if shared else Piece(UNSHIFTED, shifts))
        listed += count
        if shared == len(sums) - 1 and len(pieces) > 1:
            break
    return pieces, listed
