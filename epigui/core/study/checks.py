"""Whether a design can run, whether it can inform, and a first look at it."""

import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from epigui.core.base.messages import InputError, Message, listing, message, require_one_of, tr
from epigui.core.base.pools import MAX_WORKERS, cores
from epigui.core.base.progress import Progress
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.plan import make_plan
from epigui.core.estimators.selection import check_roles
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.models import settings
from epigui.core.models.quantities import Aspect, fraction
from epigui.core.models.reproduction import NextGeneration
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS, check_positive
from epigui.core.study.replicates import CellWork
from epigui.core.study.spec import PROCESSES, FirstLook, StudySpec

MAX_FITS, MAX_CELLS, MAX_LENGTH, MAX_REPLICATES = 2_000_000, 1000, 10_000, 100_000
_FEW_ROWS = 10
_SAMPLES = 5
# What a fit may meet in one series and not in the next.
_BY_CHANCE = ("nothing_to_fit", "no_values")


def _check_counts(spec: StudySpec) -> None:
    for what, value, most in (
        (tr("scenarios"), len(spec.scenarios), MAX_CELLS),
        (tr("noise distributions"), len(spec.noises), MAX_CELLS),
        (tr("sample sizes"), len(spec.lengths), MAX_CELLS),
        *((tr("observations in a series"), length, MAX_LENGTH) for length in spec.lengths),
        (tr("observed series"), len(spec.observed), 100),
        (tr("estimated quantities"), len(spec.estimated), 100),
        (tr("estimators"), len(spec.estimators), 12),
        (tr("replicates"), spec.replicates, MAX_REPLICATES),
        (tr("workers"), 1 if spec.workers is None else spec.workers, MAX_WORKERS),
        (
            tr("combinations"),
            len(spec.scenarios) * len(spec.noises) * len(spec.lengths),
            MAX_CELLS,
        ),
        (tr("fits"), spec.fits, MAX_FITS),
    ):
        if not 1 <= value <= most:
            raise InputError(
                "bad_count", "A study needs 1 to {most} {what}.", most=float(most), what=what
            )
    for items in ([e.name for e in spec.estimators], spec.lengths, spec.observed, spec.estimated):
        if twice := [item for item, count in Counter(map(str, items)).items() if count > 1]:
            raise InputError("given_twice", "The design lists {names} twice.", names=listing(twice))


def _check_names(spec: StudySpec) -> None:
    require_one_of(tr("process"), spec.process, PROCESSES)
    settings.check_values(spec.model, {"seed": spec.seed})
    for distribution, spread in spec.noises.items():
        require_one_of(
            tr("noise distribution"),
            distribution,
            DRAW_DISTRIBUTIONS if spec.process == "step-draw" else FAMILIES,
        )
        check_positive(tr("The spread of {law}").format(law=distribution), spread)
    check_roles(spec.model, spec.observed)
    fractions = [fraction(name).name for name in ("", *spec.observed)]
    settings.check_names(spec.estimated, [*settings.defaults(spec.model), *fractions])
    for values in spec.scenarios.values():
        settings.check_values(spec.model, spec.values | values)
        shares = [
            (spec.values | values).get(n, 1)
            for n in fractions
            if spec.model.is_a(Aspect.FRACTION, n)
        ]
        if spec.process == "step-draw" and min(shares) != 1:
            raise InputError("rho_when_drawn", "Step and draw counts everyone, so rho must be 1.")
    spreads = [
        name for f in FAMILIES.values() for name in f.dispersion_names(spec.model, spec.observed)
    ]
    for estimator in spec.estimators:
        require_one_of(tr("method"), estimator.method, METHODS)
        require_one_of(tr("noise family"), estimator.noise or "normal", FAMILIES)
        settings.check_names(estimator.priors, [*spec.estimated, "sigma", *spreads])


def checked_cells(spec: StudySpec) -> list[CellWork]:
    """Raises whatever would make every replicate of a cell fail."""
    _check_counts(spec)
    _check_names(spec)
    works = [CellWork(spec, cell) for cell in spec.cells]
    for work in works:
        if zeros := [name for name in spec.estimated if not work.values[name]]:
            raise InputError(
                "zero_truth", "Only values above 0 can be estimated: {names}.", names=listing(zeros)
            )
        data = work.data(0)
        for estimator in spec.estimators:
            try:
                make_plan(work.fit_spec(estimator, data, 0))
            except InputError as error:
                if error.code not in _BY_CHANCE:
                    raise InputError(
                        error.code, "{name}: {text}", name=estimator.name, text=error.message
                    ) from None
    return works


def _doubts(work: CellWork) -> Iterator[Message]:
    spec, model, scenario = work.spec, work.spec.model, work.cell.scenario
    path, size = work.true_path, len(model.compartments)
    fastest = NextGeneration(model, work.values).fastest_rate()
    if (
        work.runs
        and spec.process != "gillespie"
        and min(work.runs.step, spec.every) * fastest > 0.5
    ):
        yield message(
            "coarse_step",
            "{scenario}: a step of {step} is too coarse for a rate of {rate}, so Euler's method is "
            "unstable or far from the equations. Use {advice} or less.",
            scenario=scenario,
            step=work.runs.step,
            rate=fastest,
            advice=float(f"{0.1 / fastest:.1g}"),
        )
    infected = path[:, :size] @ model.weights(*model.infected)[:size]
    if infected[-1] < 1 and (rows := int(np.flatnonzero(infected >= 1).max(initial=0))) < _FEW_ROWS:
        yield message(
            "over_early",
            "{scenario}: the outbreak is over after {rows} observations, so the rest say nothing. "
            "Put them closer together, or start with more cases.",
            scenario=scenario,
            rows=rows,
        )
    for estimator in spec.estimators:
        for name, prior in work.fit_spec(estimator, work.data(0), 0).priors.items():
            median = np.exp(prior.log_quantiles(0.5, 1e-12, 1e12))
            if abs(median - work.values.get(name, np.inf)) < 0.01 * median:
                yield message(
                    "prior_on_truth",
                    "{scenario}: the prior of {name} in “{estimator}” is centred on the truth, "
                    "which flatters it. Give another prior.",
                    scenario=scenario,
                    name=model.label(name),
                    estimator=estimator.name,
                )


def design_warnings(works: list[CellWork]) -> tuple[Message, ...]:
    longest = {w.cell.scenario: w for w in sorted(works, key=lambda w: w.cell.length)}
    return tuple(doubt for work in longest.values() for doubt in _doubts(work))


def first_look(spec: StudySpec, progress: Progress) -> FirstLook:
    """The time is that of up to a second's replicates, spread over the cells."""
    works = checked_cells(spec)
    samples = {
        work.cell: [work.data(i) for i in range(_SAMPLES)]
        for work in works
        if work.cell.length == max(spec.lengths)
    }
    works[0].run(0, progress)  # Compiles.
    order, times = np.random.default_rng(0).permutation(max(len(works), 12)), list[float]()
    while len(times) < len(order) and sum(times) < 1:
        started = time.perf_counter()
        works[order[len(times)] % len(works)].run(len(times), progress)
        times.append(time.perf_counter() - started)
    seconds = float(np.mean(times)) * len(works) * spec.replicates
    return FirstLook(spec, samples, design_warnings(works), seconds, spec.workers or cores())
