"""`epigui study`."""

import logging
from argparse import Namespace
from pathlib import Path

from epigui.cli.options import add_output_options
from epigui.cli.output import TerminalProgress, deliver, first_sheet
from epigui.cli.parsing import Parser
from epigui.cli.streams import print_out, tell
from epigui.core.base.direction import undirected
from epigui.core.base.messages import InputError, listing, require_one_of, tr
from epigui.core.base.progress import SILENT
from epigui.core.run import run
from epigui.core.study.checks import checked_cells, first_look
from epigui.core.study.designs import narrowed, overridden, preset_or_file, presets, save_design
from epigui.core.study.spec import StudySpec
from epigui.report.results.fit_sheets import fit_json
from epigui.report.results.study import study_json
from epigui.report.results.study_tables import time_estimate
from epigui.report.writers.text_writer import document_text


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help=tr("a design file"))
    add("--preset", metavar="NAME", help=listing(presets()))
    add("--replicates", type=int, metavar="R", help=tr("series in each cell"))
    parser.add_repeated("--scenario", "S", str, tr("only this scenario"))
    parser.add_repeated("--noise", "D", str, tr("only this noise distribution"))
    parser.add_repeated("--length", "T", int, tr("only this sample size"))
    add("--workers", type=int, metavar="W", help=tr("processes (default: one for each core)"))
    add("--scheduler", metavar="ADDRESS", help=tr("run on this Dask scheduler's workers"))
    add("--check", action="store_true", help=tr("only check the design and estimate its time"))
    add("--save-design", type=Path, metavar="FILE", help=tr("only write the design, to edit"))
    add(
        "--show",
        metavar="METHOD:REPLICATE",
        help=tr("only print this fit, of the one cell that is chosen"),
    )
    add_output_options(parser)
    parser.set_defaults(seed=None)


def _spec(arguments: Namespace) -> StudySpec:
    if bool(arguments.file) == bool(arguments.preset):
        raise InputError("no_design", "Give either a design file or --preset.")
    spec = preset_or_file(arguments.file or arguments.preset)
    spec = narrowed(spec, arguments.scenario, arguments.noise, arguments.length)
    return overridden(
        spec,
        replicates=arguments.replicates,
        seed=arguments.seed,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
    )


def _show(spec: StudySpec, arguments: Namespace) -> None:
    name, _, replicate = arguments.show.rpartition(":")
    if len(spec.cells) != 1 or not replicate.isdecimal():
        raise InputError(
            "usage", "--show needs METHOD:REPLICATE, and one --scenario, --noise and --length."
        )
    estimators = {estimator.name: estimator for estimator in spec.estimators}
    require_one_of(tr("estimator"), name, estimators)
    result = run(checked_cells(spec)[0].replicate_spec(estimators[name], int(replicate) - 1))
    deliver(arguments, result, document_text, fit_json(result))


def _check(spec: StudySpec) -> None:
    look = first_look(spec, SILENT)
    for warning in look.warnings:
        tell(warning, is_warning=True)
    print_out(undirected(time_estimate(look)) + "\n")


def execute(arguments: Namespace) -> None:
    spec = _spec(arguments)
    if spec.scheduler:  # Dask logs tracebacks when it is lost; the command says so in one line.
        logging.disable(logging.ERROR)
    if arguments.save_design:
        save_design(spec, arguments.save_design)
    elif arguments.check:
        _check(spec)
    elif arguments.show:
        _show(spec, arguments)
    else:
        with TerminalProgress() as progress:
            study = run(spec, progress)
        deliver(arguments, study, first_sheet, study_json(study))
