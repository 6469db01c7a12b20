"""How a model's figures are computed, and how far they may be off."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cedant.numerics.arrays import Array, Estimate

if TYPE_CHECKING:
    from cedant.models.base import Model

SUM_NOISE = 1e-13  # what rounding leaves in the probabilities of an inverted sum
_FORMULA_ROUNDING = 1e-12  # what scipy's special functions and their inverses keep


class SummaryError(NamedTuple):
    """How far the amounts of a summarised sample lie from the real ones."""

    relative: float = 0.0  # the largest relative move of an amount
    variance: float = 0.0  # the mean square move


class Precision:
    def __init__(self, model: "Model") -> None:
        self.model = model

    def of_quantile(self, p: Array) -> Array:
        """The estimated absolute error of `quantile`."""
        rounding = 0.0 if self.model.is_discrete else _FORMULA_ROUNDING
        return np.abs(self.model.quantile(p)) * (self.summary.relative + rounding)

    def survival(self, x: Array, relative: float = 0.0, absolute: float = 0.0) -> Estimate:
        """`sf` to within the larger of two errors, or a refusal. By itself, a computed `sf` has an absolute error."""
        return Estimate.exact(self.model.sf(x))

    def trial_quantile(self, q: float, accuracy: float) -> tuple[float, float] | None:
        """`inverse_sf` to a looser accuracy and its error, if that saves much time."""
        return None

    @property
    def summary(self) -> SummaryError:
        return SummaryError()

    @property
    def inputs(self) -> list["Model"]:
        """The laws from which this one is computed."""
        values = [value if isinstance(value, tuple | list) else [value] for value in self.model.arguments().values()]
        return [one for value in values for one in value if hasattr(one, "precision")]

    @cached_property
    def accuracy(self) -> float:
        """The model's own target, or else the loosest of its inputs'; 0 if all are formulas or lists."""
        own = getattr(self.model, "accuracy", 0.0)
        return own or max((one.precision.accuracy for one in self.inputs), default=0.0)

    @cached_property
    def noise(self) -> float:
        """The absolute error that is left in its smallest probabilities; 0 where they keep their digits."""
        return max((one.precision.noise for one in self.inputs), default=0.0)

    @cached_property
    def least_error(self) -> float:
        """The absolute error that a summary may leave in a quantile, however small that is."""
        return max((one.precision.least_error for one in self.inputs), default=0.0)

    def details(self) -> dict[str, str | float]:
        """The method and its grid, for CED_SUMMARY."""
        return {"method": "closed form", "grid": "none"}

    @property
    def is_numerical(self) -> bool:
        """Whether probabilities come from a grid or a list, rather than from formulas that hold far into the tail."""
        return self.details()["grid"] != "none"
