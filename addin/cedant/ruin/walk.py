"""The loss as a random walk, whose step is a claim less the premium of the wait before it: its scales and bounds."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cedant.engines.inversion.bands import Invertible
from cedant.errors import NoAnswer
from cedant.models.base import Model
from cedant.models.precision import SUM_NOISE
from cedant.numerics.arrays import Array
from cedant.numerics.atoms import Atoms, common_span, lattice_span
from cedant.ruin.lattice import ON_POINT, on_lattice
from cedant.ruin.lumps import bulk_start, layered_sum
from cedant.ruin.process import Process

DEPTH = 25.0  # a chance of e^-25 is left out
_SHORT_WALK = 20  # steps; bounds on a shorter walk save less than it costs to read a law on a grid for them
_FINEST_ANCHOR = 32  # a first lattice may be this much finer than usual, if that puts the atoms on it
_ANCHORED_ATOMS = 64  # the heaviest; a lattice through more is too fine


@dataclass(frozen=True)
class Walk:
    process: Process
    premium: float
    horizon: float

    @cached_property
    def atoms(self) -> Atoms:
        """The claim's atoms; of a sum, which may have millions, only those that it carries apart."""
        claim = self.process.claim
        if not isinstance(claim, Invertible):
            return claim.atoms
        return Atoms.added([(1.0, piece.part) for piece in claim.pieces[:1] if isinstance(piece.part, Atoms)])

    @cached_property
    def income(self) -> float:
        """The premium between claims, if that is fixed."""
        return self.premium * self.process.fixed_wait

    @property
    def fall(self) -> float:
        """Of the loss in one step, on average."""
        return (self.premium - self.process.mean) / self.process.rate

    @cached_property
    def steps(self) -> float:
        """The number of claims within the horizon if that is fixed, or else infinity."""
        wait = self.process.fixed_wait
        return math.floor(self.horizon / wait + ON_POINT) if wait and self.horizon < math.inf else math.inf

    @cached_property
    def scale(self) -> float:
        def spread(model: Model) -> float:
            return abs(model.hints.rough_quantile(0.15) - model.hints.rough_quantile(0.85))

        claim = self.process.claim
        found = math.hypot(spread(claim), self.premium * spread(self.process.waiting))
        return found if found > 1e-9 * claim.hints.typical else claim.hints.typical

    @cached_property
    def span(self) -> float | None:
        """The step of the coarsest lattice that holds the walk, if one does."""
        claim, waiting = self.process.claim, self.process.waiting
        span = common_span([claim.span, waiting.span and (self.premium * waiting.span or claim.span)])
        if not span or isinstance(claim, Invertible):
            return span
        claims, incomes = np.rint(claim.atoms.values / span), np.rint(waiting.atoms.values * self.premium / span)
        return span * int(np.gcd.reduce(np.r_[claims - incomes[0], incomes - incomes[0]].astype(np.int64)))

    @cached_property
    def first_step(self) -> float:
        """A step whose halves put the atoms on the lattice, or else the one that matters most."""
        claim, usual = self.process.claim, self.scale / 4
        atoms = self.atoms.where(self.atoms.masses > 1e-12).heaviest(_ANCHORED_ATOMS)
        ends = [end for end in claim.support if bulk_start(claim) <= end < math.inf]
        values = np.r_[atoms.values[np.argsort(-atoms.masses)], ends]
        anchor = lattice_span(np.r_[values, self.income]) if values.any() or self.income else None
        if not anchor or anchor < usual / _FINEST_ANCHOR:
            gaps = values - self.income
            anchor = float(np.r_[gaps[gaps > 0], -gaps[gaps < 0], usual][0])
        return anchor / 2 ** math.ceil(math.log2(anchor / usual)) if anchor > usual / _FINEST_ANCHOR else usual

    # Chernoff's bounds on where, and until when, the walk matters

    @cached_property
    def _rates(self) -> Array:
        return 2.0 ** np.arange(-40, 5, 0.25) / self.scale

    def _growth(self, rates: Array, interest: float) -> Array:
        """log E[e^(rate × step + interest × wait)]."""
        return self._claim_growth(rates) + self.process.waiting.cgf(interest - self.premium * rates)

    def _claim_growth(self, rates: Array) -> Array:
        claim = self.process.claim
        if not (layered_sum(claim) or claim.precision.noise > SUM_NOISE):
            with suppress(NoAnswer):
                return claim.cgf(rates)
        if self.steps <= _SHORT_WALK:
            return np.full(len(rates), np.inf)
        # A model known on a grid only: its bulk bounds the gains, and nothing the losses.
        step = self.scale / 8
        bulk = on_lattice(claim, step, bulk_start(claim), claim.hints.rough_quantile(1e-4) + step)
        found = special.logsumexp(np.outer(rates, step * bulk.points), 1, np.maximum(bulk.masses, 0))
        return np.where(rates > 0, np.inf, found)

    @cached_property
    def rise(self) -> float:
        """A gain that the surplus all but never makes within the horizon."""
        bounded = self._growth(-self._rates, -10 / self.horizon) <= 0
        return (DEPTH + 10) / float(self._rates[bounded].max(initial=self._rates[0]))

    @cached_property
    def ample(self) -> float:
        """A surplus from which ruin all but never happens."""
        bounded = self._rates[self._growth(self._rates, 0.0) < 0]
        return DEPTH / float(bounded[-1]) if len(bounded) and self.premium > self.process.mean else math.inf

    @cached_property
    def last_step(self) -> float:
        """A number of claims after which ruin all but never happens."""
        decay = -float(self._growth(self._rates, 0.0).min()) if self.ample < math.inf else 0.0
        return math.ceil(DEPTH / decay) if decay > 1e-9 else math.inf

    @property
    def is_as_good_as_forever(self) -> bool:
        return self.premium > self.process.mean and bool(np.any(self._growth(self._rates, DEPTH / self.horizon) < 0))
