"""Simulations, and the questions asked of them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.api.arguments import as_dict, as_model, as_several, as_whole
from epigui.core.base.messages import message
from epigui.core.data.dataset import Dataset
from epigui.core.data.group_choice import chosen_groups
from epigui.core.estimators.spec import FitResult
from epigui.core.laboratory.common import baseline
from epigui.core.laboratory.from_a_fit import (
    check_added_changes,
    warnings_on_course,
    warnings_on_measures,
)
from epigui.core.laboratory.regrouping import regrouped
from epigui.core.laboratory.spec import (
    Analysis,
    AnalysisSpec,
    Scenarios,
    ScenariosSpec,
    Sweep,
    SweepAxis,
    SweepSpec,
    SyntheticSpec,
)
from epigui.core.models.model import Model
from epigui.core.models.settings import overridden
from epigui.core.models.targeting import transmission_for
from epigui.core.run import run
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationResult, SimulationSpec


class _Default(str):
    """A default that can be told from the same word given outright."""


_USUAL_METHOD = _Default("ode")


def _with_fits_warnings(result: SimulationResult, fit: FitResult) -> SimulationResult:
    fitted, times = baseline(fit), fit.times - fit.start
    warnings = [
        *warnings_on_course(fitted, times, fit.states),
        *warnings_on_measures(result.spec, fitted, float(times[-1])),
        *result.warnings,
    ]
    if not fit.verdict.is_usable:
        warnings.insert(0, message("unusable_fit", "The fit is unusable, so this run is too."))
    return replace(result, warnings=tuple(warnings))


def simulate(
    model: str | Path | Model | FitResult,
    until: float,
    *,
    values: Mapping[str, float] | None = None,
    every: float = 1.0,
    method: str = _USUAL_METHOD,
    step: float | None = None,
    time_unit: str = "day",
    changes: Change | Iterable[Change] = (),
    vaccination: Vaccination | None = None,
    runs: int = 1,
    seed: int = 1,
    sense: str = "ito",
    demographic: bool = True,
    environment: Mapping[str, float] | None = None,
    law: str = "poisson",
    spread: float | None = None,
    workers: int | None = None,
    force: bool = False,
    groups: Any = None,
    ages: str | None = None,
    age_breaks: Iterable[int] | None = None,
    contacts_as_given: bool = False,
    r0: float | None = None,
) -> SimulationResult:
    """Solve a model from time 0.

    Parameters
    ----------
    model : str, Path, Model or FitResult
        A built-in model's name, a model file or a model. A fit brings its values and their
        uncertainty, and its solver; time 0 is its start. For measures from today, see `forecast`.
    until : float
        The length of the run.
    values : mapping, optional
        Parameters, the population "N" and compartments' initial values, by name. One group's is
        named as "mu[65+]" or "I[0-4]".
    every : float
        The time between the rows of the result.
    method : str
        "ode", "euler" or "discrete"; or, stochastic, "sde", "gillespie", "tau-leap" or "step-
        draw".
    step : float, optional
        The time step of fixed-step solvers.
    time_unit : str
        "day", "week" or "month": the unit of times and rates.
    changes : iterable of Change
        Parameters that change over time.
    vaccination : Vaccination, optional
        A campaign, which adds the compartment V.
    runs : int
        The number of stochastic runs.
    seed : int
        Fixes every random number.
    sense : str
        Of the integral in "sde": "ito" or "stratonovich".
    demographic : bool
        Whether "sde" has demographic noise.
    environment : mapping, optional
        For "sde": the size of the environmental noise on each parameter.
    law : str
        The distribution of "step-draw": "poisson", "negbin", "gamma" or "uniform".
    spread : float, optional
        That distribution's k, shape or half-width.
    workers : int, optional
        Threads; by default one for each core. The numbers do not depend on it.
    force : bool
        Run even if it would take more than two minutes.
    groups : str, Path or pandas.DataFrame, optional
        Splits the model by a table: "group", "population", then a column of contacts for each
        group. A row is a participant. Transmission is then per contact.
    ages : str, optional
        Splits the model by age, with this country's population and contacts.
    age_breaks : iterable of int, optional
        The ages at which groups begin, such as (5, 18, 40, 65). By default every five years.
    contacts_as_given : bool
        Otherwise the contacts are made reciprocal for the population.
    r0 : float, optional
        Sets transmission so that R0 is this.

    Returns
    -------
    SimulationResult
        The deterministic trajectory and its summary; stochastic runs are in its `ensemble`. Each
        group's figures are in `summary.groups`, and its compartments in `result["I[65+]"]`.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160, values={"beta": 0.4, "gamma": 0.1})
    >>> round(run.summary.r0, 3)
    4.0
    >>> iraq = epigui.simulate("seir", 365, ages="Iraq", age_breaks=(18, 65), r0=2.5)
    >>> list(iraq.summary.groups)
    ['0-17', '18-64', '65+']
    """
    base = (
        baseline(model)
        if isinstance(model, FitResult)
        else SimulationSpec(as_model(model), until, time_unit=time_unit)
    )
    changes = (changes,) if isinstance(changes, Change) else tuple(changes)
    check_added_changes(base, changes)
    if method is _USUAL_METHOD:
        method, step = base.method, base.step if step is None else step
    if split := chosen_groups(groups, ages, age_breaks, contacts_as_given):
        base = regrouped(base, split)[0]
    given = overridden(base.values, as_dict(values))
    if r0 is not None:
        given |= transmission_for(base.model, given, r0)
    spec = replace(
        base,
        until=float(until),
        values=given,
        every=every,
        method=method,
        step=step,
        changes=(*base.changes, *changes),
        vaccination=vaccination,
        runs=as_whole("runs", runs),
        seed=as_whole("seed", seed),
        sense=sense,
        demographic=demographic,
        environment=as_dict(environment),
        law=law,
        spread=spread,
        workers=workers,
        force=force,
    )
    return _with_fits_warnings(run(spec), model) if isinstance(model, FitResult) else run(spec)


def analyse(simulation: SimulationResult, *, efficacy: float | None = None) -> Analysis:
    """Find the effective R, thresholds, equilibria and elasticities of a simulation.

    Parameters
    ----------
    simulation : SimulationResult
        From `simulate`.
    efficacy : float, optional
        Of a vaccine, for the critical coverage. By default the campaign's, or 1.

    Returns
    -------
    Analysis
        With the effective R at each time of the run.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> round(epigui.analyse(run).critical_coverage, 3)
    0.667
    """
    return run(AnalysisSpec(simulation.spec, efficacy))


def sweep(simulation: SimulationResult, ranges: Mapping[str, tuple[float, float, int]]) -> Sweep:
    """Find the key figures of a simulation over a range of one or two parameters.

    Parameters
    ----------
    simulation : SimulationResult
        From `simulate`.
    ranges : mapping
        For each parameter: its lowest value, its highest, and the number of points.

    Returns
    -------
    Sweep
        Each of its `outcomes` has a dimension for each parameter.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.sweep(run, {"beta": (0.1, 0.3, 3)}).outcomes["r0"].round(1).tolist()
    [1.0, 2.0, 3.0]
    """
    axes = [
        SweepAxis(name, float(low), float(high), *(as_whole("points", count) for count in points))
        for name, (low, high, *points) in ranges.items()
    ]
    return run(SweepSpec(simulation.spec, tuple(axes)))


def compare_scenarios(
    simulations: Mapping[str, SimulationResult], *, capacity: float | None = None
) -> Scenarios:
    """Put simulations side by side, with what each averts.

    Parameters
    ----------
    simulations : mapping
        Simulations by name. The first is the baseline, and its length holds for all.
    capacity : float, optional
        Of care, in infectious people. The time above it is then given.

    Returns
    -------
    Scenarios
        With the peak, the infections and the infections averted of each.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> cut = epigui.simulate("sir", 160, changes=[epigui.Change("beta", (20,), (0.1,))])
    >>> both = epigui.compare_scenarios({"None": run, "Cut": cut})
    >>> both.scenarios[1].figures["infections_averted"].value > 0
    True
    """
    return run(ScenariosSpec({str(name): s.spec for name, s in simulations.items()}, capacity))


def compare_vaccination_orders(
    simulation: SimulationResult, *, capacity: float | None = None
) -> Scenarios:
    """Give the same doses to the groups in several orders, and compare each with no vaccination.

    Parameters
    ----------
    simulation : SimulationResult
        Of a model with groups. Its campaign is used, or else `Vaccination()`.
    capacity : float, optional
        Of care, in infectious people. The time above it is then given.

    Returns
    -------
    Scenarios
        The runs are lengthened until the outbreak has ended in each, if it ends.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160, ages="Iraq", age_breaks=(18, 65))
    >>> [one.name for one in epigui.compare_vaccination_orders(run).scenarios][:3]
    ['No vaccination', 'Everyone alike', 'Oldest first']
    """
    from epigui.core.laboratory.priorities import vaccination_orders  # Loads the engine.

    return run(vaccination_orders(simulation.spec, capacity))


def observe(
    simulation: SimulationResult,
    series: Iterable[str] = "cases",
    *,
    noise: str = "negbin",
    dispersion: float | Mapping[str, float] | None = None,
    rho: float | Mapping[str, float] = 1.0,
) -> Dataset:
    """Make synthetic data from the first run of a simulation.

    Parameters
    ----------
    simulation : SimulationResult
        From `simulate`.
    series : str or iterable of str
        The flows, compartments or sums that are counted. "cases[*]" gives each group's.
    noise : str
        "negbin", "poisson", "normal", "gamma", "uniform" or "exact".
    dispersion : float or mapping, optional
        The noise's k, shape, sigma or half-width; for all series, or by series.
    rho : float or mapping
        The reported fraction: of new cases and of those infectious, or by series.

    Returns
    -------
    Dataset
        It remembers the true values, and a fit shows them beside its estimates.

    Examples
    --------
    >>> run = epigui.simulate("sir", 160)
    >>> epigui.observe(run, ["cases", "I"], noise="poisson").roles
    ('cases', 'I')
    """
    spec = SyntheticSpec(simulation.spec, as_several(series), noise)
    spec = (
        replace(spec, fractions=dict(rho)) if isinstance(rho, Mapping) else replace(spec, rho=rho)
    )
    if isinstance(dispersion, Mapping):
        return run(replace(spec, dispersions=dict(dispersion)))
    return run(replace(spec, dispersion=dispersion))
