"""The exact probability of ruin: which algorithm serves which process."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from cedant.engines.inversion.compound import Compound
from cedant.models.families.counts import Poisson
from cedant.numerics.arrays import Array
from cedant.ruin.double_laplace import DoubleLaplace
from cedant.ruin.lattice import TooLarge
from cedant.ruin.least_amount import AMOUNT_ALLOWANCE
from cedant.ruin.lumps import is_lumpy
from cedant.ruin.method import Method
from cedant.ruin.pollaczek_khinchine import deepest_fall
from cedant.ruin.process import Ruin, Tolerance
from cedant.ruin.refinement import best_of, by_octave
from cedant.ruin.rounded_walk import RoundedWalk
from cedant.ruin.seal import QUICK_TABLE, seal, seal_refined
from cedant.ruin.walk import Walk
from cedant.ruin.walk_ruin import walk_ruin


class Exact(Method):
    def capital(self, premium: float, probability: float, horizon: float) -> float:
        if self.process.fixed_wait and is_lumpy(self.process.claim):
            with suppress(TooLarge):
                walk = RoundedWalk.of(Walk(self.process, premium, horizon))
                return walk.capital(probability, AMOUNT_ALLOWANCE * self.accuracy, self._first_capital(probability))
        return super().capital(premium, probability, horizon)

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
