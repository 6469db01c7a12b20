"""From claims to a fitted model: the family, an atom for zeros, and the part above the threshold."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from cedant.errors import BadInput, CedantError, NoAnswer, unknown_choice
from cedant.fitting.claims import Claims
from cedant.fitting.families import FITTED_FAMILIES
from cedant.fitting.mle import maximum_likelihood
from cedant.fitting.result import AtBoundary, Fit, Parameters
from cedant.models.base import Model
from cedant.models.families import FAMILIES
from cedant.models.families.bounded import Constant
from cedant.models.mixture import Mixture
from cedant.models.truncated import Truncated
from cedant.numerics.arrays import at
from cedant.numerics.cache import CACHE

_NEVER = 1e-250  # the least probability that a law can be conditioned on
_AIC_DECIMALS = 5  # fits that agree this far are one law under two names


def family_model(family: str, parameters: Parameters) -> Model:
    try:
        return FAMILIES[family](**parameters)
    except BadInput as fault:
        raise AtBoundary(
            f"The best {family} is all but on the family's boundary. {fault} Use a simpler family."
        ) from None


def whole_model(family: Model, claims: Claims, above: bool) -> Model:
    if claims.zeros:
        share = claims.zeros / np.count_nonzero(claims.deductibles == 0)
        return Mixture((Constant(0.0), family), np.array([share, 1 - share]))
    if not above or not claims.threshold or family.support[0] >= claims.threshold:
        return family
    if at(family.sf, claims.threshold) < _NEVER:
        raise AtBoundary(f"The best {family.name} all but never reaches the deductible. Use pareto1 or gpd.")
    return Truncated(family, claims.threshold)


def check_some_claims(claims: Claims) -> None:
    if claims.zeros == len(claims.amounts):
        raise NoAnswer("Every claim in data is 0, so there is nothing to fit. Use constant(0).")
    if claims.zeros and claims.positive.threshold:
        raise NoAnswer("Every claim in data without a deductible is 0, so the best law is all zeros. Leave those out.")


def check_held(family: str, held: Parameters) -> None:
    kind = FAMILIES[family]
    for name, value in held.items():
        if name not in kind.parameter_names():
            raise unknown_choice(f"In {family}, the parameter", name, kind.parameter_names())
        if not (allowed := kind.range_of(name)).holds(value):
            raise BadInput(f"The option {name} is {value:g}, but must be {allowed.words}.")


@dataclass(frozen=True)
class Fitted:
    """A maximum likelihood fit."""

    fit: Fit
    claims: Claims
    held: Parameters

    @staticmethod
    def of(family: str, claims: Claims, held: Parameters) -> "Fitted":
        check_held(family, held)
        check_some_claims(claims)

        def attempt() -> Fit | CedantError:
            try:
                return maximum_likelihood(family, claims.sample, held)
            except CedantError as fault:  # finding that there is no fit takes the longest
                return copy.copy(fault)  # without its traceback

        key = claims.key, family, *sorted(held.items())
        found = CACHE.get(key, attempt, lambda _: 5000 + 50 * len(claims.amounts))
        if isinstance(found, CedantError):
            raise copy.copy(found)
        return Fitted(found, claims, held)

    def model(self, above: bool) -> Model:
        return whole_model(family_model(self.fit.family, self.fit.parameters), self.claims, above)

    @property
    def loglik(self) -> float:
        zeros, exposed = self.claims.zeros, np.count_nonzero(self.claims.deductibles == 0)
        counts = np.array([zeros, exposed - zeros])
        return self.fit.loglik + (float(special.xlogy(counts, counts / exposed).sum()) if zeros else 0.0)

    @property
    def estimated(self) -> int:
        lowest_claim = self.fit.family == "pareto1" and "min" not in self.held and not self.claims.threshold
        return len(self.fit.free) + bool(self.claims.zeros) + lowest_claim

    @property
    def aic(self) -> float:
        return 2 * self.estimated - 2 * self.loglik

    @property
    def bic(self) -> float:
        return self.estimated * math.log(len(self.claims.amounts)) - 2 * self.loglik

    def note(self, model: Model) -> str:
        """What a reader of the ranking should know of this fit's model."""
        if FITTED_FAMILIES[self.fit.family].has_total_losses and np.any(self.claims.sample.exact.values == 1):
            return (
                "Only mbbefd and swiss_re give total losses a probability. To compare with others, give a limit of 1."
            )
        return "no mean" if model.tail_index <= 1 else "no variance" if model.tail_index <= 2 else ""

    def report(self) -> list[list[float | str]]:
        """A parameter that was not estimated has a variance of 0. Figures without a basis give way to the reason."""
        values = dict(self.fit.parameters)
        free = [list(values).index(name) for name in self.fit.free]
        covariance = np.zeros((len(values) + bool(self.claims.zeros),) * 2)
        if not (doubt := FITTED_FAMILIES[self.fit.family].irregularity(values)):
            covariance[np.ix_(free, free)] = self.fit.covariance()
            if not (np.isfinite(covariance).all() and np.all(covariance[free, free] > 0)):
                doubt = "the likelihood is too flat at its peak"
        if self.claims.zeros:
            exposed = np.count_nonzero(self.claims.deductibles == 0)
            values["zero_probability"] = share = self.claims.zeros / exposed
            covariance[-1, -1] = share * (1 - share) / exposed
        figures = np.column_stack([np.sqrt(np.diag(covariance)), covariance]).astype(object)
        if doubt:
            figures[free] = ""
            figures[free, 0] = f"The standard error has no basis: {doubt}. Use CED_REFITS."
        rows: list[list[float | str]] = [[*pair, *row] for pair, row in zip(values.items(), figures, strict=True)]
        return [["parameter", "estimate", "standard_error", *values], *rows]


Fitter = Callable[[str, Claims, Parameters], Fitted]


def usual_families(claims: Claims) -> list[str]:
    are_ratios = claims.amounts.max() <= 1
    return [name for name, family in FITTED_FAMILIES.items() if family.is_usual and (are_ratios or not family.is_ratio)]


def ranking(
    claims: Claims, families: list[str], held: Parameters, fit: Fitter = Fitted.of
) -> tuple[list[Fitted], dict[str, str]]:
    """The fits, lowest AIC first, and why the other families have none. Each takes the held parameters that it has."""
    known = sorted({name for family in families for name in FAMILIES[family].parameter_names()})
    if unused := [name for name in held if name not in known]:
        raise unknown_choice("In these families, the parameter", unused[0], known)
    fits, failures = [], {}
    for family in families:
        try:
            if claims.amounts.min() < 0 and not FITTED_FAMILIES[family].is_signed:
                raise NoAnswer(f"data holds negative amounts, which {family} cannot take. Use normal.")
            own = {name: value for name, value in held.items() if name in FAMILIES[family].parameter_names()}
            fitted = fit(family, claims, own)
            fitted.model(above=True)
            fits.append(fitted)
        except CedantError as fault:
            failures[family] = str(fault)
    # The same law under two names, such as a pareto and a gpd, goes by the more usual one.
    return sorted(fits, key=lambda fitted: (round(fitted.aic, _AIC_DECIMALS), fitted.fit.family == "gpd")), failures


def _wider(family: str) -> list[str]:
    """The families that this one is a special or a limiting case of."""
    nearest = FITTED_FAMILIES[family].special_case_of
    return list(dict.fromkeys([*nearest, *(name for one in nearest for name in _wider(one))]))


def likelihood_ratio(claims: Claims, simple: str, general: str) -> dict[str, float]:
    if general not in _wider(simple) or (simple == "pareto1" and not claims.threshold):
        raise BadInput(
            f"simple_family is {simple}, which is not a special case of {general} here; it is one of "
            f"{' or '.join(_wider(simple)) or 'no other family'}. Compare others by their AIC, with CED_FIT_TABLE."
        )
    narrow, wide = (Fitted.of(family, claims, {}) for family in (simple, general))
    statistic, freedom = max(2 * (wide.loglik - narrow.loglik), 0.0), wide.estimated - narrow.estimated
    return {"statistic": statistic, "df": freedom, "p": float(special.chdtrc(freedom, statistic))}
