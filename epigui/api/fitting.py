"""Fits, and studies of estimators."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epigui.api.arguments import as_dict, as_model, as_several, as_times
from epigui.api.knowing import Know, as_knowledge, completed
from epigui.api.places import as_repeatable, for_one_or_many, run_on
from epigui.core.base.encoding import reading_as
from epigui.core.base.messages import InputError
from epigui.core.data.dataset import Dataset
from epigui.core.data.group_choice import groups_for_counts
from epigui.core.data.own_flows import with_flows_of
from epigui.core.data.times import parse_time
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.fixed_r0 import with_r0
from epigui.core.estimators.guided.options import parse_survey, usual_model
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import Comparison, ComparisonSpec, FitResult, FitSpec, Guidance
from epigui.core.groups.groups import EACH, in_group
from epigui.core.models.model import Model
from epigui.core.models.splitting import with_groups
from epigui.core.places.spec import PlaceData, Places
from epigui.core.run import run
from epigui.core.study.designs import narrowed, overridden, preset_or_file
from epigui.core.study.result import Study


class _Default(str):
    """A default that can be told from the same name given outright."""


_USUAL_MODEL = _Default("sir")


@for_one_or_many
def fit(
    data: Dataset | PlaceData,
    model: str | Path | Model = _USUAL_MODEL,
    *,
    method: str = "mle",
    noise: str | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Iterable[str] = (),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    guesses: Mapping[str, float] | None = None,
    start: object = None,
    solver: str = "ode",
    step: float | None = None,
    starts: int = FitSpec.starts,
    seed: int = FitSpec.seed,
    likelihood: str | None = None,
    changes: Mapping[str, Iterable[object] | None] | None = None,
    vary: Iterable[str] = (),
    intervals: str = "wald",
    replicates: int = FitSpec.replicates,
    priors: Mapping[str, str] | None = None,
    chains: int = FitSpec.chains,
    draws: int | None = None,
    particles: int | None = None,
    disease: str | Path | None = None,
    know: Know | None = None,
    incomplete: str | int | None = None,
    guided: bool = False,
    constant: bool = False,
    weekdays: bool = True,
    as_reported: bool = False,
    only: Iterable[str] = (),
    survey: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    groups: Any = None,
    ages: str | None = None,
    age_breaks: Iterable[int] | None = None,
    contacts_as_given: bool = False,
    by_group: Iterable[str] = (),
    r0: float | None = None,
) -> FitResult | Places:
    """Estimate a model's parameters from data.

    With `disease` or `know` it is the guided fit, which is the one for real outbreaks: it has
    changing transmission, delays and under-reporting, and carries what is known into its intervals.

    Rates and dispersions are estimated unless they are `fixed`. Quantities are named as
    "beta", "N", "I" (an initial value), "rho" (the reported fraction) and "k"; a series' own as
    "rho_deaths" and "k_deaths"; a rate after its first change as "beta_2"; and the daily noise on
    a rate, which it has only if this is named, as "noise_beta".

    Parameters
    ----------
    data : Dataset or PlaceData
        From `read_data`, `load_example` or `observe`.
    model : str, Path or Model
        A built-in model's name, a model file, or a model from `load_model`. A guided fit takes
        "seir" by default if a latent period is known.
    method : str
        "mle", "ls" (least squares), "ekf" (iterated Kalman smoother), "ekf-plain" or "mcmc".
    noise : str, optional
        "negbin", "poisson", "normal", "gamma", "uniform" or "exact". By default "negbin" for
        whole numbers, and otherwise "normal".
    fixed : mapping, optional
        Known values, by name.
    free : str or iterable of str
        More to estimate, such as initial values, "N" or "rho".
    bounds : mapping, optional
        The lowest and highest value of an estimate; either may be None.
    guesses : mapping, optional
        Starting values, which are tried besides the automatic ones.
    start : date, str or float, optional
        The time of the initial state. By default just before the data.
    solver : str
        "ode", "euler" or "discrete".
    step : float, optional
        The time step of fixed-step solvers.
    starts : int
        The number of searches, each from other values.
    seed : int
        Fixes every random number.
    likelihood : str, optional
        "trajectory", "one-step", "kalman" or "particle". By default the first that the method and
        the noise allow.
    changes : mapping, optional
        For each piecewise constant parameter, the times at which it changes; or None, to have
        them chosen by BIC.
    vary : str or iterable of str
        Parameters that follow a random walk.
    intervals : str
        For "mle" and "ls": "wald", "profile" or "bootstrap".
    replicates : int
        Of the bootstrap.
    priors : mapping, optional
        For "mcmc" and "ekf", such as {"beta": "normal(2, 1)", "1/k": "exponential(5)"}.
    chains : int
        For "mcmc".
    draws : int, optional
        Kept in each chain.
    particles : int, optional
        For the particle likelihood. By default as many as its scatter needs.
    disease : str or Path, optional
        A built-in disease, such as "covid-19", or a disease file.
    know : mapping, optional
        Values in place of the disease's, each a mean or (mean, uncertainty): "latent",
        "infectious", "stages", "rho", "fatality", "delay.SERIES" and "spread.SERIES".
    incomplete : int or str, optional
        The last days to leave out; "delay=MEAN,SD" to nowcast them; or "none".
    guided : bool
        A guided fit although nothing is known. Any of the next five also makes it one.
    constant : bool
        Transmission does not change.
    weekdays : bool
        Daily counts have a weekday pattern.
    as_reported : bool
        Batches, backlogs and revisions are left as they are.
    only : str or iterable of str
        The series to fit. By default all that the model can explain.
    survey : str, optional
        A survey of antibodies, as "2020-05-04=83/775": its date, the positive and the tested.
    workers : int, optional
        For many places: processes, by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        For many places: the address of a Dask scheduler, whose workers then do the work.
    groups : str, Path or pandas.DataFrame, optional
        Splits the model by a table, as for `simulate`. Data that were read with `by` are then
        fitted group by group. A guided fit takes no groups.
    ages : str, optional
        Splits the model by age, with this country's contacts.
    age_breaks : iterable of int, optional
        The ages at which groups begin. By default those of the data, or else every five years.
    contacts_as_given : bool
        Otherwise the contacts are made reciprocal for the population.
    by_group : str or iterable of str
        What is estimated for each group, such as "beta" or "rho". One group's is "beta[65+]".
    r0 : float, optional
        Fixes transmission so that R0 is this. The other rates that it depends on must be fixed.

    Returns
    -------
    FitResult or Places
        Read its `verdict` first. `derived` has R0 and, for a guided fit, R_now; `guided` has what
        that implies.

    Examples
    --------
    >>> school = epigui.load_example("boarding-school")
    >>> round(epigui.fit(school, "sir", method="ls").estimates["beta"].value, 3)
    1.669
    >>> iraq = epigui.fit(epigui.load_example("iraq"), disease="covid-19")
    >>> iraq.verdict.level, round(iraq.derived["R0"].value, 1)
    ('sound', 1.4)
    """
    knowledge = as_knowledge(disease, know)
    chosen = as_model(usual_model(knowledge) if model is _USUAL_MODEL else model)
    estimated, varying, series = as_several(free), as_several(vary), as_several(only)
    estimated += tuple(in_group(name, EACH) for name in as_several(by_group))
    breaks = None if age_breaks is None else tuple(age_breaks)
    changing = {name: as_repeatable(times) for name, times in as_dict(changes).items()}

    def spec_of(data: Dataset) -> FitSpec:
        tested, guidance = parse_survey(survey, data.calendar) if survey else None, None
        choices = Guidance(Knowledge(), constant, weekdays, as_reported, tested, series)
        if knowledge or guided or choices != Guidance():
            guidance = replace(choices, knowledge=knowledge or Knowledge())
        split = groups_for_counts(data, groups, ages, breaks, contacts_as_given)
        spec = FitSpec(
            with_groups(chosen, split) if split else chosen,
            with_flows_of(chosen, completed(data, incomplete)),
            method=method,
            noise=noise,
            fixed=as_dict(fixed),
            free=estimated,
            bounds={
                name: (low, None if high == math.inf else high)
                for name, (low, high) in as_dict(bounds).items()
            },
            guesses=as_dict(guesses),
            start=None if start is None else parse_time(str(start), data.calendar),
            solver=solver,
            step=step,
            starts=starts,
            seed=seed,
            likelihood=likelihood,
            changes={name: as_times(times, data) for name, times in changing.items()},
            vary=varying,
            intervals=intervals,
            replicates=replicates,
            priors=dict(Prior.parse(*pair) for pair in as_dict(priors).items()),
            chains=chains,
            draws=draws,
            particles=particles,
            guidance=guidance,
        )
        return with_r0(spec, r0)

    return run_on(data, spec_of, workers, scheduler)


def continue_chains(result: FitResult, draws: int | None = None) -> FitResult:
    """Draw on from where the chains of an MCMC fit stopped.

    Parameters
    ----------
    result : FitResult
        Of the method "mcmc".
    draws : int, optional
        How many more in each chain. By default as many as before.

    Returns
    -------
    FitResult
        From the old and the new draws together.

    Examples
    --------
    >>> school = epigui.load_example("boarding-school")
    >>> short = epigui.fit(school, method="mcmc", chains=2, draws=50)
    >>> epigui.continue_chains(short, 30).posterior.chains.shape
    (2, 80, 3)
    """
    if result.posterior is None:
        raise InputError("cannot_continue", "Only a fit by MCMC has chains to continue.")
    return run(replace(result.spec, resume=result.posterior, draws=draws or result.spec.draws))


def compare_fits(*results: FitResult) -> Comparison:
    """Put fits of one data set side by side.

    Parameters
    ----------
    *results : FitResult
        The fits.

    Returns
    -------
    Comparison
        Fits are ranked only against those whose scores mean the same.

    Examples
    --------
    >>> school = epigui.load_example("boarding-school")
    >>> both = epigui.compare_fits(epigui.fit(school), epigui.fit(school, noise="poisson"))
    >>> both.fits[0].behind["aic"]
    0.0
    """
    from epigui.core.estimators.comparison import compared, ranked  # Loads the engine.

    return ranked(ComparisonSpec(tuple(r.spec for r in results)), [*map(compared, results)])


def study(
    design: str | Path,
    *,
    replicates: int | None = None,
    scenarios: Iterable[str] = (),
    noises: Iterable[str] = (),
    lengths: Iterable[int] = (),
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    encoding: str | None = None,
) -> Study:
    """Compare estimators on simulated series.

    Parameters
    ----------
    design : str or Path
        A preset, such as "seir-paper", or a design file.
    replicates : int, optional
        The series in each cell. By default the design's.
    scenarios : str or iterable of str
        Only these scenarios.
    noises : str or iterable of str
        Only these noise distributions.
    lengths : iterable of int
        Only these sample sizes.
    seed : int, optional
        By default the design's.
    workers : int, optional
        Processes; by default one for each core. The numbers do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the fits.
    encoding : str, optional
        Of a design file that is not Unicode, such as "windows-1256". By default it is guessed.

    Returns
    -------
    Study
        Its `rows` have each estimator's bias, RMSE and coverage in each cell.

    Examples
    --------
    >>> small = {"scenarios": "True", "noises": "poisson", "lengths": [30]}
    >>> [row["method"] for row in epigui.study("seir-paper", replicates=2, **small).rows]
    ['mle', 'ekf', 'mcmc']
    """
    with reading_as(encoding):
        spec = preset_or_file(design)
    spec = narrowed(spec, as_several(scenarios), as_several(noises), tuple(lengths))
    spec = overridden(spec, replicates=replicates, seed=seed, workers=workers, scheduler=scheduler)
    result: Study = run(spec)
    return result
