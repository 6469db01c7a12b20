"""Cedant beside its peers, in one run: python -m tests.benchmarks.run

The peers are optional: pip install gemact "aggregate<0.30" "pandas<3", and R with actuar.
Each time is the best of several, and Cedant's cache is emptied before each.
"""

import subprocess
import sys
import time
import tracemalloc
import warnings
from typing import NamedTuple

import numpy as np
from scipy import stats

from cedant import call
from cedant.numerics.cache import CACHE
from tests.benchmarks import peers, workload
from tests.data import FOLDER, column

CASE_STUDY = "compound(poisson(500), pareto(1.6751845, 1079.7284))"


class Job(NamedTuple):
    count: int
    severity: tuple
    p: float
    exact: float  # from the gamma series, or from lattices refined until they stood still

    def by_cedant(self):
        model = call("CED_COMPOUND", f"poisson({self.count})", "{}({}, {})".format(*self.severity))
        return call("CED_QUANTILE", model, self.p)


JOBS = [
    Job(500, ("pareto", 1.6751845, 1079.7284), 0.995, 1853997.23),
    Job(100, ("lognormal", 0, 2), 0.999, 5853.0601),
    Job(100_000, ("gamma", 2, 500), 0.995, 100999491.63),
]


def best(job, repeats=7):
    runs = []
    for _ in range(repeats):
        CACHE.clear()
        runs.append(peers.timed(job))
    return min(runs, key=lambda run: run[1])


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*header):
    print()
    row(*header)
    row(*["---"] * len(header))


def shown(seconds):
    return f"{seconds * 1000:,.{int(seconds < 0.1)}f} ms"


def tuned(peer, job):
    """The fewest points on which some range gives 1e-4, as a patient user would find them; else the closest."""
    closest = (np.inf, 0, 0)
    for points in 2 ** np.arange(11, 21 if peer is not peers.actuar else 16):
        for reach in (1.05, 1.5, 2, 4):
            step = float(f"{reach * job.exact / points:.3g}")
            try:
                closest = min(closest, (abs(peer(job, step, int(points))[0] / job.exact - 1), step, int(points)))
            except (ValueError, AssertionError, subprocess.TimeoutExpired):
                break
        if closest[0] <= 1e-4:
            break
    return closest[1:]


def quantile_jobs():
    """Cedant's seconds on each job, and GEMAct's when tuned."""
    table("Job", "Tool", "Time", "Relative error")
    own, gemact = [], []
    for job in JOBS:
        name = "{:g} % of poisson({}) × {}({}, {})".format(100 * job.p, job.count, *job.severity)
        value, seconds = best(job.by_cedant, 25)
        row(name, "**Cedant**", shown(seconds), f"{abs(value / job.exact - 1):.0e}")
        own.append(seconds)
        for tool, peer in peers.installed().items():
            for grid in ((), tuned(peer, job)):
                label = (
                    f"{tool}, {grid[1]:,} steps of {grid[0]:g}"
                    if grid and grid[1]
                    else f"{tool}, {'tuned' if grid else 'defaults'}"
                )
                try:
                    if grid and not grid[1]:
                        raise ValueError
                    value, seconds = min((peer(job, *grid) for _ in range(5 if grid else 1)), key=lambda run: run[1])
                except Exception:  # each peer fails in its own way
                    row("", label, "no answer", "")
                    continue
                row("", label, shown(seconds), f"{abs(value / job.exact - 1):.0e}")
                gemact += [seconds] * (tool == "GEMAct" and bool(grid))
    return own, gemact


def two_bare_ffts(points=2**14, top=2.2e6):
    """The Pareto quantile to 1e-6, on a tilted mean-preserving lattice whose range was picked with the answer known."""
    shape, scale = JOBS[0].severity[1:]
    step, k = top / points, np.arange(points + 1)
    tails = -np.diff((1 + k * step / scale) ** (1 - shape)) * scale / (shape - 1) / step
    tilt = np.exp(-14 * k[:-1] / points)
    cdf = np.cumsum(np.fft.irfft(np.exp(500 * (np.fft.rfft(-np.diff(tails, prepend=1) * tilt) - 1))) / tilt)
    return step * (np.interp(0.995, cdf, k[:-1]) + 0.5)


def started(code):
    return best(lambda: subprocess.run([sys.executable, "-c", code], check=True), 5)[1]


def targets(own, gemact):
    table("Job", "Cedant", "Compared with", "Ratio", "Target", "Met")

    def target(name, seconds, other, against, ratio, also=True):
        met = "yes" if seconds <= ratio * against and also else "**no**"
        row(name, shown(seconds), f"{other}: {shown(against)}", f"{seconds / against:.2g}", f"≤ {ratio:g}", met)

    for name, seconds, against in zip(("Pareto quantile", "Lognormal quantile"), own, gemact, strict=False):
        target(name, seconds, "GEMAct tuned to 1e-4", against, 0.33)
    turns = [(best(JOBS[0].by_cedant)[1], best(two_bare_ffts)[1]) for _ in range(20)]  # so that noise meets both alike
    target("Pareto quantile", min(one for one, _ in turns), "two bare FFTs", min(other for _, other in turns), 2.2)
    target("100,000 gamma claims", own[2], "the Pareto quantile", own[0], 3)
    claims = stats.burr12.rvs(0.93, 2.05, scale=1483, size=100_000, random_state=1)
    cells = claims[:, None].tolist()
    (model, seconds), (theirs, against) = (
        best(lambda: call("CED_FIT", cells, "burr"), 3),
        best(lambda: stats.burr12.fit(claims, floc=0), 2),
    )
    power, shape, scale = (call("CED_PARAM", model, name) for name in ("power", "shape", "scale"))
    likelier = (
        stats.burr12.logpdf(claims, power, shape, 0, scale).sum() >= stats.burr12.logpdf(claims, *theirs).sum() - 1e-6
    )
    target("Burr fit to 100,000 claims, no less likely", seconds, "scipy", against, 0.1, likelier)
    if FOLDER.is_dir():
        claims = column("soa_medical_large", "size")
        cells = claims[:, None].tolist()
        against = best(lambda: stats.burr12.fit(claims, floc=0), 2)[1]
        target(
            "All families on 75,789 medical claims",
            best(lambda: call("CED_FIT_TABLE", cells), 3)[1],
            "scipy's Burr fit",
            against,
            1,
        )
    retention = best(lambda: call("CED_RETENTION", CASE_STUDY, "xl", 966077, 0.25, 250000, 0.01))[1]
    target("Exact XL retention", retention, "the Pareto quantile", own[0], 12)
    for name, points in (("CED_QUANTILE", np.linspace(0.5, 0.999, 1000)), ("CED_CDF", np.linspace(6e5, 2e6, 1000))):
        seconds = best(lambda name=name, points=points: [call(name, CASE_STUDY, x) for x in points.tolist()])[1]
        target(f"1,000 cells of {name}", seconds, "the Pareto quantile", own[0], 15)
    first = started(f"import cedant; cedant.call('CED_QUANTILE', '{CASE_STUDY}', 0.995)")
    target(
        "Import and first answer", first, "importing scipy.stats and pandas", started("import scipy.stats, pandas"), 1
    )


def growth():
    rng = np.random.default_rng(1)
    claims, chances = rng.lognormal(7, 1.5, (1_000_000, 1)).tolist(), rng.uniform(0.001, 0.1, (100_000, 1)).tolist()

    def lines(n):
        return [[f"compound(poisson({10 + i}), lognormal(7, {1 + i / n}))"] for i in range(n)]

    jobs = {
        ("Claims fitted", 100_000): lambda n: call("CED_FIT", claims[:n], "burr"),
        ("Claims expected", 100_000): lambda n: call(
            "CED_QUANTILE", f"compound(poisson({n}), lognormal(7, 1.5))", 0.995
        ),
        ("Policies", 10_000): lambda n: call("CED_QUANTILE", call("CED_INDIVIDUAL", chances[:n], claims[:n]), 0.995),
        ("Lines", 10): lambda n: call("CED_QUANTILE", call("CED_PORTFOLIO", lines(n)), 0.995),
        ("Scenarios", 20): lambda n: call("CED_QUANTILE", call("CED_MIX", lines(n), [1] * n), 0.995),
        ("Cells", 1000): lambda n: [call("CED_CDF", CASE_STUDY, 6e5 + 1e6 * i / n) for i in range(n)],
    }
    table("Job", "Usual size", "Time", "Memory", "Time at ten times", "Memory at ten times")
    for (name, size), job in jobs.items():
        cells = []
        for n in (size, 10 * size):
            seconds = best(lambda n=n, job=job: job(n), 2)[1]
            CACHE.clear()
            tracemalloc.start()
            job(n)
            cells += [shown(seconds), f"{tracemalloc.get_traced_memory()[1] / 2**20:.1f} MB"]
            tracemalloc.stop()
        row(name, f"{size:,}", *cells)


def long_day():
    """Memory while 30,000 different models pass through. It needs a process that the peers have not swollen."""
    table("Models calculated", "Resident memory")
    for i in range(1, 30_001):
        call("CED_QUANTILE", call("CED_COMPOUND", f"poisson({100 + i / 100})", "pareto(1.7, 1000)"), 0.995)
        if i % 5000 == 0:
            row(f"{i:,}", peers.resident_memory("self", "VmRSS"))


def workbook():
    from tests.benchmarks.workbook import case_study_in_libreoffice, case_study_replayed

    calls, floors = case_study_replayed()
    table("Workbook", "Calls", "Floors", "Target", "Met")
    row("case_study.xlsx, replayed", f"{calls:,}", f"{floors:.0f}", "≤ 250", "yes" if floors <= 250 else "**no**")
    table("Workbook", "Engine time", "Engine's peak memory", "Whole run, with LibreOffice's start")
    row("case_study.xlsx from cold", *case_study_in_libreoffice())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    begun = time.perf_counter()
    targets(*quantile_jobs())
    if sys.platform == "linux":
        workbook()
        subprocess.run([sys.executable, "-c", "from tests.benchmarks.run import long_day; long_day()"], check=True)
    growth()
    workload.report()
    print(f"\nThe run took {time.perf_counter() - begun:.0f} s.")
