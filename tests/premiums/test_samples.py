"""Distortions of a total of few claims from a sample, against the sum over its exact steps."""

import numpy as np
import pytest
from scipy import special

from cedant import call
from tests.engines.test_samples import poisson


@pytest.mark.parametrize(
    ("rate", "size", "mean_log", "unit"),
    [(1.5, 1500, 6, 1000), (12, 12, 9, 1), (0.7, 12, 10, 0.01)],
    ids=["a long lattice of coarse steps", "many jumps", "heavy jumps"],
)
def test_wangs_premium(rate, size, mean_log, unit):
    units = np.ceil(np.random.default_rng(size).lognormal(mean_log, 1.2 if size > 100 else 0.6, size)).astype(int)
    masses = np.fft.irfft(poisson(rate)[1](np.fft.rfft(np.bincount(units, minlength=2**21) / size)))
    above = np.cumsum(masses[::-1])[::-1][1:]
    expected = unit * special.ndtr(special.ndtri(above[above > 1e-13]) + 0.3).sum()
    model = call("CED_COMPOUND", f"poisson({rate})", call("CED_EMPIRICAL", (unit * units).tolist()))
    assert call("CED_PREMIUM", model, "wang", 0.3) == pytest.approx(expected, rel=1e-6)
