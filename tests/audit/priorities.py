"""Draws of the priority for few claims from a sample, whose risk jumps and dips as the priority rises."""

import math
from functools import cache

import numpy as np

from tests.audit import claims
from tests.audit.claims import Counts, compound, rounded
from tests.audit.compounds import ragged_line
from tests.audit.job import Formula, Job, Known
from tests.audit.totals import on_whole_units

_ABOVE = 1 + np.geomspace(2e-5, 3, 600)  # times the answer: where a higher safe priority is looked for


def priorities_on_samples(rng):
    """Under Poisson counts, the claims that reach the priority are independent of the others' total."""
    counts, claim = ragged_line(rng, 1.5e5)
    counts, amounts = Counts(counts.mean), np.rint(claim.formula.arguments[0])
    mean = counts.mean * amounts.mean()
    premium, capital = rounded(1.1 * mean, 5), rounded(mean * rng.uniform(1.5, 3) / math.sqrt(counts.mean))
    hits, asked = np.arange(120), 0.01

    @cache
    def above(kept):
        small = [(counts.thinned(kept / len(amounts)), claims.sample(amounts[:kept]))]
        return 1 - on_whole_units(small, premium + capital + 2).masses.cumsum() if kept else np.zeros(1)

    def risk(priority):
        kept = int(amounts.searchsorted(priority))
        left = premium + capital - 1.15 * counts.mean * np.maximum(amounts - priority, 0).mean() - priority * hits
        tails = np.where(left < 0, 1.0, above(kept)[np.clip(left, 0, len(above(kept)) - 1).astype(int)])
        return counts.thinned(1 - kept / len(amounts)).chances(hits) @ tails

    def reference(answer, _):
        if answer == math.inf:
            return Known(answer if risk(2 * amounts[-1]) <= asked else 0.0, 0.0)
        safe = [one for one in answer * np.r_[1 - 1e-5, 1 - 5e-6, 1, _ABOVE] if risk(one) <= asked]
        return Known(answer if safe and safe[-1] <= answer else max(safe, default=0.0), 0.0)

    formula = Formula("RETENTION", compound(counts, claim), "xl", premium, 0.15, capital, asked)
    return Job(formula, reference, 1e-5, pick=lambda found: math.inf if found == "unlimited" else found)
