"""A search's trials on a sample, which get only the digits that they need."""

import numpy as np
import pytest

from cedant import call


@pytest.mark.parametrize("accuracy", [1e-4, 3e-3])
def test_a_loose_model_ends_the_refinement_at_its_own_accuracy(accuracy):
    claims = call("CED_EMPIRICAL", np.random.default_rng(1).lognormal(9, 1.2, 60).round(2).tolist())
    exact, loose = (call("CED_COMPOUND", "poisson(6)", claims, options) for options in (None, f"accuracy={accuracy}"))
    mean = call("CED_MEAN", exact)
    terms = "xl", 1.1 * mean, 0.15, 0.7 * mean, 0.01
    assert call("CED_RETENTION", loose, *terms) == pytest.approx(
        call("CED_RETENTION", exact, *terms), rel=10 * accuracy
    )
