"""The accuracy audit: python -m tests.audit.run [DRAWS_OF_EACH_KIND [FIRST_SEED [KIND ...]]]

It prints each draw that is slow or not right, as a formula, and then the table of docs/accuracy.md.
"""

import sys
import time
import zlib
from collections import Counter

import numpy as np

from cedant import CedantError
from tests.audit import compounds, dependence, premiums, priorities, ruin, treaties
from tests.audit.job import judged
from tests.audit.wide_scales import wide_scales

VERDICTS = ("right", "wrong", "refused", "undecided")
KINDS = {
    wide_scales: "Compounds of 0.01 to a million claims, of amounts from 1e-6 to 1e12",
    compounds.families: "Fitted families",
    compounds.named_methods: "Panjer, Waldmann, convolution, Heckman-Meyers",
    compounds.samples: "Samples, mostly with few claims",
    compounds.ragged_samples: "The same in no unit, and often mostly round",
    compounds.large_losses: "Short lists of large losses",
    compounds.splices: "Splices",
    compounds.covers: "Covers",
    compounds.portfolios: "Portfolios",
    treaties.layer_prices: "Prices of layers with annual terms, half of them remote",
    treaties.layer_tables: "`CED_LAYERS`",
    treaties.towers: "Towers on continuous claims: net, ceded, a stop loss after, the risk",
    treaties.listed_programmes: "Programmes on a few amounts, with any counts and overlapping shares",
    treaties.surplus: "Surplus, with or without an excess of loss after it",
    treaties.retentions: "Retentions",
    priorities.priorities_on_samples: "Priorities for few claims from such samples",
    ruin.endless: "Ruin for all time",
    ruin.within_a_horizon: "Ruin within a horizon",
    ruin.period_ends: "Ruin at period ends",
    ruin.period_ends_on_samples: "The same on samples",
    ruin.capital_on_ragged_samples: "The same, mostly the capital, on samples in no unit",
    ruin.net_of_towers: "The same net of a tower",
    premiums.premiums: "Premium principles, gross or net of a tower",
    dependence.scenarios: "Scenarios",
    dependence.shocks: "Shocks",
    dependence.two_lines_under_a_copula: "Two lines under a copula",
    dependence.more_lines_under_a_copula: "Three to six lines under a copula",
    dependence.allocations: "Allocation",
    dependence.largest_claims: "The largest claim",
    dependence.exposure: "Exposure rating",
    dependence.events: "Event loss tables",
    dependence.pml_curves: "PML curves",
}


def audit(kind, seed):
    """The verdict on one draw, what was asked and found, and the processor seconds that Cedant took."""
    job = kind(np.random.default_rng([zlib.crc32(kind.__name__.encode()), seed]))
    start = time.process_time()
    try:
        answer = job.pick(job.formula.value())
    except CedantError as refusal:
        return "refused", f"{job.formula} => {refusal}", time.process_time() - start
    seconds = time.process_time() - start
    verdict, known = judged(job, answer)
    return verdict, f"{job.formula} => {answer:.10g}, expected {known.value:.10g} ± {known.doubt:.1g}", seconds


def main(count=25, first=100, *names):
    rows, total = [], Counter()
    for kind, title in KINDS.items():
        if names and kind.__name__ not in names:
            continue
        tally = Counter()
        for seed in range(int(first), int(first) + int(count)):
            verdict, found, seconds = audit(kind, seed)
            tally[verdict] += 1
            if verdict != "right" or seconds > 3:
                print(f"{kind.__name__} {seed} {verdict} in {seconds:.1f} s: {found}", flush=True)
        rows.append((title, tally))
        total += tally
    for title, tally in [*rows, ("**All**", total)]:
        print(f"| {title} | {' | '.join(f'{tally[one]:,}' for one in VERDICTS)} |")
    return bool(total["wrong"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
