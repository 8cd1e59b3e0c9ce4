"""What each symbol and abbreviation means, for tooltips and the help."""

import re
from functools import cache

from epigui.core.base.direction import undirected
from epigui.core.base.language import current, speaking
from epigui.core.base.messages import listing, mark, titled, tr
from epigui.core.groups.groups import name_and_group
from epigui.core.models.expression import names_in
from epigui.core.models.library import built_in_models
from epigui.core.models.model import Model
from epigui.core.models.printing import as_text
from epigui.core.models.splitting import contact_parameters, without_groups
from epigui.report.results.fit import meaning_text

TERMS = {
    "R₀": mark(
        "The basic reproduction number: how many people one case infects when everyone else is "
        "susceptible."
    ),
    "Rt": mark("How many people one case infects at that time. Above 1, the epidemic grows."),
    "β": mark("The transmission rate: infectious contacts of one case per unit of time."),
    "γ": mark("The recovery rate. Without deaths, 1/γ is the mean infectious period."),
    "μ": mark("The rate at which cases die of the disease."),
    "α": mark("The rate of becoming infectious. 1/α is the mean latent period."),
    "N": mark("The size of the population."),
    "ρ": mark("The share of infections that are reported."),
    "k": mark("The negative binomial's size. The smaller it is, the more the counts scatter."),
    "σ": mark("A standard deviation: the size of the noise."),
    "CV": mark("The coefficient of variation: the standard deviation as a share of the mean."),
    "shape": mark(
        "The gamma distribution's shape. The smaller it is, the more the counts scatter."
    ),
    "SE": mark("The standard error: the uncertainty of an estimate, as a standard deviation."),
    "SD": mark("The standard deviation."),
    "AIC": mark("Akaike's criterion: misfit plus a penalty for each parameter. Lower is better."),
    "BIC": mark("The Bayesian criterion: like AIC, with a heavier penalty. Lower is better."),
    "WAIC": mark("The counterpart of AIC for a posterior. Lower is better."),
    "R²": mark("The share of the data's variation that the model accounts for."),
    "r": mark("The correlation of the estimated counts with the actual ones."),
    "MSE": mark("The mean squared error."),
    "RMSE": mark("The root of the mean squared error, in the units of the quantity itself."),
    "MAE": mark("The mean absolute error."),
    "MAPE": mark("The mean absolute error, as a percentage of each count."),
    "R-hat": mark("Compares the chains with each other. Near 1, they agree."),
    "ESS": mark("The effective sample size: how many independent draws the chains are worth."),
    "WIS": mark(
        "The weighted interval score, which punishes both misses and width. Lower is better."
    ),
    "p": mark("The probability of a statistic this extreme if the tested distribution were true."),
    mark("Peak"): mark("The highest value reached."),
    mark("Peak time"): mark("When the number infectious is at its highest."),
    mark("Final size"): mark("How many are ever infected, once the outbreak has ended."),
    mark("Herd immunity"): mark("The share that must be immune for cases to stop rising."),
}
_SYMBOL = re.compile(r"Δ?([^\s,(\[]+)")
_BUILT_IN_ONLY = ("β", "γ", "μ", "α")  # A user's model may mean something else by them.


@cache
def _names_in(code: str) -> dict[str, str]:
    """Each term's English, by its words in that language."""
    with speaking(code):
        return {undirected(tr(name)): name for name in TERMS if name not in _BUILT_IN_ONLY}


def term(text: str) -> str:
    """The meaning of a title or a table's cell that is, or starts with, a known term."""
    plain = undirected(text)
    if name := _names_in(current().code).get(plain):
        return tr(TERMS[name])
    symbol = _SYMBOL.match(plain)
    if symbol and len(symbol[1]) > 1 and symbol[1] in TERMS:
        return tr(TERMS[symbol[1]])
    return ""


def explanation(model: Model, name: str) -> str:
    """Of a parameter, an initial value or a measure of noise."""
    name = name_and_group(name)[0]
    if name in contact_parameters(model):
        return tr("It multiplies these contacts: 1 leaves them as they are, and 0 stops them.")
    symbol = model.label(name)
    if name in model.compartment_names:
        meaning = model.compartments[model.compartment_names.index(name)].meaning
        return meaning_text(meaning or name, True)
    for parameter in (p for p in model.parameters if p.name == name):
        is_usual = symbol in _BUILT_IN_ONLY and without_groups(model) in built_in_models().values()
        rates = [as_text(rate, model.symbols) for rate in model.rates if name in names_in(rate)]
        used = tr("It appears in {rates}.").format(rates=listing(rates, 3))
        return f"{tr(TERMS[symbol] if is_usual else parameter.meaning)}\n{used}".strip()
    stem = re.split(r"[(_\[]", symbol)[0]
    return tr(TERMS[stem]) if stem in TERMS else ""


def legend_of(model: Model) -> str:
    """Every symbol of its diagram and equations, a line each."""
    named = [(c.name, c.meaning) for c in model.compartments]
    named += [
        *((model.label(p.name), p.meaning) for p in model.parameters),
        ("N", mark("Population")),
    ]
    return "\n".join(titled(symbol, tr(meaning)) for symbol, meaning in named if meaning)
