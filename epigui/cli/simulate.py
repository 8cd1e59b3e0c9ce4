"""`epigui simulate`."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from epigui.cli import questions
from epigui.cli.groups import add_group_options, groups_of
from epigui.cli.interventions import add_intervention_options, scenario, with_interventions
from epigui.cli.options import add_model_options, add_output_options, add_time_unit
from epigui.cli.output import TerminalProgress, deliver
from epigui.cli.parsing import Parser, by_name, named_number
from epigui.cli.streams import tell
from epigui.core.base.messages import InputError, Message, coded, tr
from epigui.core.base.outputs import protect
from epigui.core.base.progress import SILENT
from epigui.core.data.cells import shown
from epigui.core.data.columns import read_table
from epigui.core.data.group_tables import read_groups
from epigui.core.data.times import parse_time
from epigui.core.groups.groups import name_and_group
from epigui.core.laboratory.common import fitted_values
from epigui.core.laboratory.from_a_fit import warnings_on_course, warnings_on_measures
from epigui.core.models.library import load_model
from epigui.core.models.splitting import with_groups
from epigui.core.run import run
from epigui.core.solvers.methods import DRAW_DISTRIBUTIONS, METHODS, SENSES
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.report.results.ensemble import band_sheet, outcome_sheet, paths_sheet
from epigui.report.results.group_outcomes import summary_json
from epigui.report.results.simulation import key_figures, trajectory_sheet
from epigui.report.writers.csv_writer import csv_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("--until", type=float, required=True, metavar="T", help=tr("the length of the run"))
    add(
        "--every",
        type=float,
        default=1.0,
        metavar="DT",
        help=tr("the time between rows (default 1)"),
    )
    add("--method", choices=METHODS, default="ode", help=tr("the solver (default ode)"))
    add_model_options(parser)
    add_group_options(parser)
    add(
        "--from-fit",
        type=Path,
        metavar="DIR",
        help=tr("values and uncertainty from the folder of fit --out"),
    )
    add_time_unit(parser)
    add("--runs", type=int, metavar="K", help=tr("the number of stochastic runs"))
    add("--sense", choices=SENSES, default="ito", help=tr("of sde (default ito)"))
    parser.add_repeated(
        "--env-noise", "NAME=SIGMA", named_number, tr("environmental noise on a parameter, for sde")
    )
    add("--no-demographic", action="store_true", help=tr("leave demographic noise out of sde"))
    add(
        "--law",
        choices=DRAW_DISTRIBUTIONS,
        default="poisson",
        help=tr("of step-draw (default poisson)"),
    )
    add("--spread", type=float, help=tr("the distribution's k, shape or half-width"))
    add("--workers", type=int, metavar="W", help=tr("threads (default: all cores)"))
    add("--force", action="store_true", help=tr("run however long it takes"))
    add_intervention_options(parser)
    questions.configure(parser)
    add_output_options(parser)


def _other_model(name: str) -> InputError:
    return InputError(
        "other_model", "That fit has no {name}. Give the model it was made with.", name=name
    )


def _fitted(spec: SimulationSpec, folder: Path) -> SimulationSpec:
    protect([folder / "trajectory.csv"])  # The fit's own, which --out there would replace.
    estimates = read_table(folder / "estimates.csv")
    if (folder / "paths.csv").exists():
        raise InputError(
            "changing_fit",
            "That fit's rates change over time, so it has no constant ones to simulate with. "
            "Forecast from it instead, with measures if you wish (forecast --cut).",
        )
    names = map(shown, estimates.column(estimates.index("name")))
    found = dict(zip(names, estimates.numbers(estimates.index("value"), ".").tolist(), strict=True))
    names_found = {name_and_group(name)[0] for name in found}
    if (folder / "contacts.csv").exists() and not spec.model.groups:
        in_use = replace(read_groups(folder / "contacts.csv"), as_given=True)
        spec = replace(spec, model=with_groups(spec.model, in_use))
    if missing := [name for name in spec.model.parameter_names if name not in names_found]:
        raise _other_model(missing[0])
    statuses = map(shown, estimates.column(estimates.index("status")))
    own = [name for name, status in zip(found, statuses, strict=True) if "derived" not in status]
    if surplus := [name for name in own if spec.model.quantity(name) is None]:
        raise InputError(
            "other_model",
            "That fit has {name}, which the {model} model lacks. Give the model it was made with.",
            name=surplus[0],
            model=spec.model.name,
        )
    draws = {}
    if (folder / "draws.csv").exists():
        table = read_table(folder / "draws.csv")
        draws = {name: table.numbers(i, ".") for i, name in enumerate(table.headers)}
    values, factors = fitted_values(spec.model, found, draws)
    return replace(spec, values=values, factors=factors)


def _fits_warnings(
    fitted: SimulationSpec, spec: SimulationSpec, arguments: Namespace
) -> list[Message]:
    """The folder does not say how the fit was solved, but its trajectory shows it."""
    if not (path := arguments.from_fit / "trajectory.csv").exists():
        return []
    table, names = read_table(path), fitted.model.compartment_names
    if missing := [name for name in names if name not in table.headers]:
        raise _other_model(missing[0])
    times = table.lenient_numbers(0)
    if not np.isfinite(times).all():
        times = np.array([parse_time(shown(cell), True) for cell in table.column(0)])
    states = np.column_stack([table.numbers(table.headers.index(name), ".") for name in names])
    warnings = list(warnings_on_course(fitted, times - times[0], states))
    for one in (spec, *(scenario(spec, text)[1] for text in arguments.scenario or ())):
        found = warnings_on_measures(one, fitted, float(times[-1] - times[0]))
        warnings += [warning for warning in found if warning not in warnings]
    return warnings


def _spec(arguments: Namespace) -> tuple[SimulationSpec, list[Message]]:
    """With the warnings on its use of a fit."""
    spec = SimulationSpec(
        with_groups(load_model(arguments.model), groups_of(arguments)),
        arguments.until,
        every=arguments.every,
        method=arguments.method,
        step=arguments.step,
        time_unit=arguments.time_unit or "day",
        seed=arguments.seed,
        runs=1 if arguments.runs is None else arguments.runs,
        force=arguments.force,
        workers=arguments.workers,
        sense=arguments.sense,
        demographic=not arguments.no_demographic,
        environment=by_name(arguments.env_noise),
        law=arguments.law,
        spread=arguments.spread,
    )
    if not arguments.from_fit:
        return with_interventions(spec, arguments), []
    fitted = _fitted(spec, arguments.from_fit)
    spec = with_interventions(fitted, arguments)
    return spec, _fits_warnings(fitted, spec, arguments)


def _every_run(result: SimulationResult) -> Iterator[str]:
    """The result keeps few runs, so they are made again, from their seeds, as they are printed."""
    from epigui.core.solvers.simulation import prepare, stochastic_runs

    runs, done = stochastic_runs(*prepare(result.spec)), 0
    for paths in runs.batches(SILENT, result.spec.workers):
        paths = runs.totals(paths)
        yield csv_text(paths_sheet(result, paths, done + 1), header=not done)
        done += len(paths)


def execute(arguments: Namespace) -> None:
    spec, warnings = _spec(arguments)
    if questions.answer(spec, arguments):
        for warning in warnings:
            tell(warning.text)
        return
    with TerminalProgress() as progress:
        result = run(spec, progress)
    result = replace(result, warnings=(*warnings, *result.warnings))
    runs = result.ensemble
    sheet = trajectory_sheet(result, runs.samples[0] if runs and spec.runs == 1 else None)
    summary: dict[str, object] = {figure.name: figure.value for figure in key_figures(result)}
    if spec.model.groups:
        summary["groups"] = summary_json(result)
    if spec.thresholds:
        summary["passed"] = dict(zip(map(str, spec.thresholds), result.passed, strict=True))
    json: dict[str, object] = {
        "model": spec.model.name,
        "values": result.values,
        "summary": summary,
        "trajectory": sheet.columns,
        "warnings": coded(result.warnings),
        "notes": coded(result.notes),
    }
    if (quantiles := runs.quantiles if runs else result.uncertainty) is not None:
        json["bands"] = band_sheet(result, quantiles).columns
    if runs:
        json |= {"extinction": runs.extinction, "outcomes": outcome_sheet(runs).columns}
    is_numbered = runs is not None and arguments.runs is not None
    text = (lambda: _every_run(result)) if is_numbered else (lambda: csv_text(sheet))
    deliver(arguments, result, lambda _: text(), json)
