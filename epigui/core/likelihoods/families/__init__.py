"""The noise families on offer."""

from epigui.core.likelihoods.families.base import Family
from epigui.core.likelihoods.families.exact import Exact
from epigui.core.likelihoods.families.gamma import Gamma
from epigui.core.likelihoods.families.negative_binomial import NegativeBinomial
from epigui.core.likelihoods.families.normal import Normal
from epigui.core.likelihoods.families.poisson import Poisson
from epigui.core.likelihoods.families.uniform import Uniform

__all__ = ["FAMILIES", "Family"]

FAMILIES: dict[str, Family] = {
    "negbin": NegativeBinomial(),
    "poisson": Poisson(),
    "normal": Normal(),
    "gamma": Gamma(),
    "exact": Exact(),
    "uniform": Uniform(),
}
