"""The exact probability of ruin: which algorithm serves which process."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from cedant.engines.inversion.compound import Compound
from cedant.errors import NoAnswer
from cedant.models.families.counts import Poisson
from cedant.numerics.arrays import Array
from cedant.ruin.double_laplace import DoubleLaplace
from cedant.ruin.heavy_totals import expected_claims
from cedant.ruin.lattice import TooLarge
from cedant.ruin.least_amount import AMOUNT_ALLOWANCE
from cedant.ruin.lumps import is_lumpy, summed_sources
from cedant.ruin.method import Method
from cedant.ruin.pollaczek_khinchine import deepest_fall
from cedant.ruin.process import Ruin, Tolerance
from cedant.ruin.refinement import best_of, by_octave
from cedant.ruin.rounded_walk import RoundedWalk
from cedant.ruin.seal import QUICK_TABLE, seal, seal_refined
from cedant.ruin.walk import Walk
from cedant.ruin.walk_ruin import walk_ruin

_FEW_CLAIMS = 15  # in a period: the total of more is as a rule smooth enough for a coarse grid
_EARLY_RUIN = 1 / 3  # of the horizon: ruin comes later on average, and if not, the search's own proof fails


class Exact(Method):
    def capital(self, premium: float, probability: float, horizon: float) -> float:
        def by_rounding() -> float:
            walk = RoundedWalk.of(Walk(self.process, premium, horizon))
            return walk.capital(probability, AMOUNT_ALLOWANCE * self.accuracy, self._first_capital(probability))

        return self._either(by_rounding, partial(super().capital, premium, probability, horizon))

    def premium(self, capital: float, probability: float, horizon: float) -> float:
        def bracketed(premium: float, tolerance: Tolerance) -> Ruin:
            if not premium:
                return self._ruin(premium, np.array([capital]), horizon, tolerance)
            walk = RoundedWalk.of(Walk(self.process, premium, horizon))
            # A higher premium moves the barrier once for each period up to the ruin.
            move = AMOUNT_ALLOWANCE * self.accuracy * walk.income * max(walk.periods * _EARLY_RUIN, 1)
            return walk.bracketed(capital, tolerance, move / 2)

        by_rounding = partial(self._least_premium, bracketed, probability, horizon)
        return self._either(by_rounding, partial(super().premium, capital, probability, horizon))

    def _either(self, by_rounding: Callable[[], float], by_search: Callable[[], float]) -> float:
        """For lumpy totals at period ends each stands in for the other, and the one that is quicker goes first."""
        claim = self.process.claim
        if not (self.process.fixed_wait and is_lumpy(claim)):
            return by_search()
        if sum(map(expected_claims, summed_sources(claim))) < _FEW_CLAIMS:
            with suppress(TooLarge, NoAnswer):
                return by_rounding()
            return by_search()
        try:
            return by_search()
        except NoAnswer:
            with suppress(TooLarge, NoAnswer):
                return by_rounding()
            raise

    def estimate(self, premium: float, capital: Array, horizon: float, tolerance: Tolerance) -> Ruin:
        process = self.process
        if not process.is_classical:
            return walk_ruin(Walk(process, premium, horizon), capital, tolerance)
        if horizon == math.inf:
            fall = deepest_fall(process, premium, self.accuracy)
            # Small probabilities also keep four digits, down to 1e-8.
            return Ruin(*fall.survival(capital, lambda _, value: np.clip(100 * value, 1e-6, 1))[:2])
        if premium == 0:
            total = Compound(Poisson(process.rate * horizon), process.claim, accuracy=self.accuracy)
            return Ruin(*total.survival(capital)[:2])
        span, transformed = process.claim.span, DoubleLaplace(process, premium, horizon)
        on_lattice = [partial(seal, process, premium, horizon=horizon, step=span)] if span else []
        attempts = [
            *(partial(attempt, largest=QUICK_TABLE) for attempt in on_lattice),
            partial(transformed.ruin, tolerance=tolerance),
            *on_lattice,
            partial(seal_refined, process, premium, horizon=horizon, tolerance=tolerance),
        ]

        def octave(_: float, some: Array) -> Ruin:
            return best_of(attempts, some, lambda p: np.maximum(tolerance(p), self.accuracy / 10))

        return by_octave(capital, premium * horizon / 4, octave)
