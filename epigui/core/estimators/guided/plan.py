"""A guided fit's spec, checked and laid out on a grid of days."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.arrays import Floats, Ints
from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    mark,
    message,
    require_one_of,
    tr,
)
from epigui.core.diseases.knowledge import Knowledge, Known, kind_and_series
from epigui.core.estimators.compatibility import check_counts
from epigui.core.estimators.guided import classes
from epigui.core.estimators.guided.grid import USUAL_INTERVALS, DayGrid, day_grid, interval_edges
from epigui.core.estimators.guided.initial import initial_values
from epigui.core.estimators.guided.options import knowledge_for
from epigui.core.estimators.guided.priors import Counting, Priors, parameter_key
from epigui.core.estimators.guided.rows import Rows, Selection, select
from epigui.core.estimators.guided.structure import Structure, structure_of
from epigui.core.estimators.guided.survey import with_survey
from epigui.core.estimators.guided.unknowns import Unknown, Unknowns
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import FitSpec, Guidance
from epigui.core.likelihoods.families import FAMILIES, Family
from epigui.core.models import settings
from epigui.core.models.expression import names_in
from epigui.core.models.model import POPULATION
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.stages import exit_rates, latent_compartment

NOISES = ("negbin", "poisson", "normal", "gamma")
_FEWEST_ROWS = 5
_SLACK = 0.9  # The counts may lie above their expectation.
# A wave that infects more than this share is over well within so many generations.
_MOST_INFECTED, _ONE_WAVE = 0.8, 30


@dataclass(frozen=True, eq=False)
class GuidedPlan:
    spec: FitSpec
    guidance: Guidance
    knowledge: Knowledge  # As it applies to these data.
    noise: str
    structure: Structure
    selection: Selection
    countings: tuple[Counting, ...]
    unknowns: Unknowns
    used: dict[str, Known]
    population: float | None
    hosts: float | None  # The population without any vectors.
    grid: DayGrid
    edges: Ints
    is_prolonged: bool  # Too long for one wave.
    lag: float  # Days from infection to the first series' count.
    initial: dict[str, Floats]  # How each unknown initial value is shared among the stages.
    parameter_keys: dict[str, str]  # The unknown that gives each parameter of the solved model.
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]

    @property
    def family(self) -> Family:
        return FAMILIES[self.noise]

    @property
    def series(self) -> list[Rows]:
        return self.selection.series

    @property
    def anchor(self) -> str | None:
        return self.countings[0].fraction

    @property
    def all_susceptible(self) -> dict[str, float]:
        return classes.all_susceptible(self.spec, self.population)

    @property
    def first_time(self) -> float:
        """The model's t as the grid begins. It is 0 at the start, whichever rows are left out."""
        return -float(self.grid.days(np.array(self.time_zero)))

    @property
    def middays(self) -> Floats:
        """The model's t in the middle of each day."""
        return np.asarray(self.first_time + 0.5 + np.arange(self.grid.count))

    @property
    def is_seasonal(self) -> bool:
        return self.spec.model.varies_in_time

    @property
    def time_zero(self) -> float:
        data, start = self.spec.data, self.spec.start
        return (
            min(float(data.get(r.role).starts[0]) for r in self.series) if start is None else start
        )

    def unidentified(self, is_steady: bool) -> list[str]:
        """The unknowns that counts of cases and deaths cannot tell apart from transmission."""
        if not all(rows.is_delayed or rows.role == "cases" for rows in self.series):
            return []
        model, names = self.spec.model, list[str]()
        for compartment in model.infected:
            for rate in (exit_rates(model, compartment) or {}).values():
                names += map(parameter_key, sorted(names_in(rate)))
        if not is_steady:
            names += [*self.structure.periods.values(), *(self.countings[0].delay or ())]
            if self.is_prolonged and len(self.series) == 1 and self.anchor:
                names.append(self.anchor)
        return [name for name in dict.fromkeys(names) if self.unknowns.is_free(name)]


def _noise(spec: FitSpec, series: list[Rows]) -> str:
    values = np.concatenate([rows.values for rows in series])
    if spec.method == "ls":
        require_one_of(tr("noise family"), spec.noise or "normal", ["normal"])
        return "normal"
    if spec.noise is None:
        return "gamma" if values.all() and (values != np.round(values)).any() else "negbin"
    require_one_of(tr("noise family"), spec.noise, NOISES)
    if spec.noise == "gamma" and not values.all():
        raise InputError("zero_counts", "Gamma noise cannot give the zeros in these data.")
    return spec.noise


def _check_options(spec: FitSpec) -> None:
    require_one_of(tr("method"), spec.method, METHODS)
    if spec.model.groups:
        raise InputError(
            "guided_groups",
            "A guided fit takes one population. Fit the groups without a disease: fix the rates "
            "that are known, and let transmission change at times chosen by BIC.",
        )
    settings.check_values(spec.model, spec.fixed)
    check_counts(spec)
    if spec.seed < 0:
        raise InputError("bad_search", "The seed cannot be negative.")
    if spec.intervals != "wald" or spec.solver != "ode":
        raise InputError("cannot_apply", "A guided fit has a solver and intervals of its own.")


def transmission_is_estimated(names: Iterable[str]) -> InputError:
    return InputError(
        "cannot_apply",
        "A guided fit estimates transmission, so {names} cannot be fixed or given a prior.",
        names=listing(sorted(names)),
    )


def _check_names(spec: FitSpec, priors: Priors, structure: Structure) -> None:
    model = spec.model
    if spec.bounds or spec.guesses:
        raise InputError(
            "cannot_apply",
            "A guided fit needs no starting values, and takes priors in place of bounds.",
        )
    said = {*spec.fixed, *spec.free, *spec.priors}
    if held := (said & structure.held) - set(spec.free):
        raise transmission_is_estimated(held)
    if POPULATION in {*spec.free, *spec.priors}:
        raise InputError(
            "cannot_apply",
            "A guided fit does not estimate the population. Give it, or leave it unknown.",
        )
    known = {*priors.settable, *structure.held, *model.compartment_names, POPULATION}
    settings.check_names(said, sorted(known))
    settings.check_names([*spec.changes, *spec.vary], sorted(structure.held & _spreading(spec)))


def _spreading(spec: FitSpec) -> set[str]:
    model = spec.model
    return {name for j in model.infections for name in names_in(model.rates[j])}


def _unused_knowledge(knowledge: Knowledge, priors: Priors, spec: FitSpec) -> list[Message]:
    """A misspelt series would otherwise leave its delay out without a word."""
    own = [name for name, value in knowledge.values.items() if not value.source]
    for name in own:
        series = kind_and_series(name)[1]
        if series and not knowledge.name:
            require_one_of(
                tr("series"), series, dict.fromkeys([*spec.data.roles, "cases", "deaths"])
            )
    unused = [n for n in own if n not in priors.used and n != "stages" and knowledge.mean(n)]
    text = message("unused_knowledge", "Not used in this fit: {names}.", names=listing(unused))
    return [text] if unused else []


def _duration(rows: Rows, grid: DayGrid) -> float:
    """The days within which nearly all of a flow was counted."""
    so_far = np.cumsum(rows.values) / rows.values.sum()
    days = grid.days(rows.times[np.searchsorted(so_far, [0.01, 0.99])])
    return float(days[1] - days[0]) if rows.is_flow else 0.0


def _least_counted(rows: Rows, grid: DayGrid, lag: float, is_prolonged: bool) -> float:
    """How many would be counted if everyone were infected, at the least."""
    if not rows.is_flow:
        return 0.0
    if is_prolonged:  # Running out of susceptibles could otherwise explain any fall, however late.
        return float(rows.values.sum()) / _MOST_INFECTED
    days = grid.days(rows.times) - grid.days(rows.starts)
    latest = rows.times > rows.times[-1] - 7 / grid.days_in_unit
    to_come = lag * rows.values[latest].sum() / days[latest].sum()
    return _SLACK * float(rows.values.sum() + to_come)


def make_guided_plan(spec: FitSpec, intervals: int = USUAL_INTERVALS) -> GuidedPlan:
    """Transmission is constant within each of about so many intervals."""
    guidance, model = spec.guidance or Guidance(), spec.model
    knowledge = knowledge_for(spec.data, guidance.knowledge)
    _check_options(spec)
    selection = select(spec, replace(guidance, knowledge=knowledge))
    series, notes, warnings = selection.series, selection.notes, selection.warnings
    if (count := len(series[0].values)) < _FEWEST_ROWS:
        raise InputError(
            "too_few_points",
            "A guided fit needs at least {least} rows; there are {count}.",
            least=_FEWEST_ROWS,
            count=count,
        )
    if knowledge != guidance.knowledge:
        text = mark("The cases are dated by onset, so their delay is the incubation period.")
        notes.append(message("by_onset", text))
    spec = classes.with_remainder(spec, notes)
    population = classes.population_of(spec, notes)
    classes.check_classes(spec, population)
    hosts = population and population - classes.non_hosts(spec)
    structure = structure_of(spec, knowledge, selection.imported is not None, notes, warnings)
    if guidance.survey:
        knowledge = with_survey(knowledge, guidance.survey, spec.data, hosts, notes)
    noise, priors = _noise(spec, series), Priors(spec, knowledge)
    priors.add_parameters(structure)
    countings = priors.add_series(series, FAMILIES[noise], guidance.has_weekdays)
    keys = {p.name: parameter_key(p.name) for p in model.parameters}
    keys |= {structure.staged.periods[place]: name for place, name in structure.periods.items()}
    usual = {name: priors.unknowns[key].median for name, key in keys.items()}
    periods = NextGeneration(structure.timed.model, usual | {POPULATION: 1e6}).periods()
    stays = dict(zip(model.infected, np.minimum(periods, 365.0).tolist(), strict=True))
    latent, infectious = (
        stays.get(latent_compartment(model) or "", 0.0),
        stays[model.index_compartment],
    )
    generation = latent + infectious * (knowledge.stages + 1) / (2 * knowledge.stages)
    initial = initial_values(spec, structure, series, priors, stays)
    _check_names(spec, priors, structure)
    if None in spec.changes.values():
        text = mark("With what is known, changes follow a random walk and are not chosen by BIC.")
        notes.append(message("changes_smooth", text))
    notes += _unused_knowledge(knowledge, priors, spec)
    grid = day_grid(spec, selection, priors, generation)
    is_known = "infectious" in structure.periods.values()
    edges = interval_edges(grid.count, generation, is_known, intervals)
    anchor = countings[0].fraction
    is_prolonged = _duration(series[0], grid) > _ONE_WAVE * generation
    if delay := countings[0].delay:
        lag = priors.used[delay[0]].mean
    else:
        lag = latent if series[0].role == "cases" else latent + min(infectious / 2, grid.count / 10)
    if hosts and anchor and priors.unknowns[anchor].sd and not model.can_recur:
        least = _least_counted(series[0], grid, lag, is_prolonged) / hosts
        priors.unknowns[anchor] = priors.unknowns[anchor].above(min(least, 0.95))
    controls = [Unknown(f"control.{k}", 0.0, math.inf).latent(1) for k in range(len(edges) - 1)]
    return GuidedPlan(
        spec,
        guidance,
        knowledge,
        noise,
        structure,
        selection,
        countings,
        Unknowns([*priors.unknowns.values(), *controls], countings[0].fraction),
        priors.used,
        population,
        hosts,
        grid,
        edges,
        is_prolonged,
        lag,
        initial,
        keys,
        tuple(notes),
        tuple(warnings),
    )
