"""What `epigui simulate` can print in place of the trajectory."""

from argparse import ArgumentTypeError, Namespace
from dataclasses import asdict

from epigui.cli.interventions import scenario
from epigui.cli.output import TerminalProgress, deliver, first_sheet
from epigui.cli.parsing import Parser, by_name, named_number, number, pair
from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.laboratory.spec import (
    AnalysisSpec,
    ScenariosSpec,
    SweepAxis,
    SweepSpec,
    SyntheticSpec,
)
from epigui.core.likelihoods.families import FAMILIES
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec
from epigui.report.documents import document_of
from epigui.report.results.analysis import analysis_json
from epigui.report.writers.text_writer import document_text


def _axis(text: str) -> SweepAxis:
    name, rest = pair(text)
    parts = rest.split(":")
    if len(parts) not in (2, 3) or not all(map(str.isdecimal, parts[2:])):
        raise ArgumentTypeError(
            tr("“{text}” is not of the form NAME=LOW:HIGH:POINTS").format(text=text)
        )
    return SweepAxis(name, number(parts[0]), number(parts[1]), *map(int, parts[2:]))


def _of_series(text: str) -> tuple[str, float]:
    """The name is empty for a value that the series share."""
    return named_number(text) if "=" in text else ("", number(text))


def configure(parser: Parser) -> None:
    add, one_of = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    one_of(
        "--analyse", action="store_true", help=tr("print thresholds, equilibria and elasticities")
    )
    one_of(
        "--sweep",
        action="append",
        type=_axis,
        metavar="NAME=LOW:HIGH[:POINTS]",
        help=tr("print key figures over a range; once or twice"),
    )
    one_of(
        "--scenario",
        action="append",
        metavar="'NAME: OPTIONS'",
        help=tr("compare with this --set, --change, --schedule or --vaccinate"),
    )
    one_of(
        "--compare-orders",
        action="store_true",
        help=tr("compare the orders in which groups could be vaccinated"),
    )
    one_of(
        "--observe",
        action="append",
        metavar="ROLE",
        help=tr("print synthetic data of this series; cases[*] gives each group's"),
    )
    add("--efficacy", type=float, help=tr("of the vaccine, for --analyse"))
    add("--capacity", type=float, help=tr("of care, in infectious people, for --scenario"))
    add("--noise", choices=FAMILIES, default="negbin", help=tr("for --observe (default negbin)"))
    parser.add_repeated(
        "--dispersion", "[SERIES=]VALUE", _of_series, tr("its k, shape or sigma (default 20)")
    )
    parser.add_repeated(
        "--rho", "[SERIES=]VALUE", _of_series, tr("the reported fraction, for --observe")
    )


def _scenarios(spec: SimulationSpec, arguments: Namespace) -> ScenariosSpec:
    if arguments.compare_orders:
        from epigui.core.laboratory.priorities import vaccination_orders  # Loads the engine.

        return vaccination_orders(spec, arguments.capacity)
    named = by_name([("Baseline", spec), *(scenario(spec, text) for text in arguments.scenario)])
    return ScenariosSpec(named, arguments.capacity)


def _result(
    spec: SimulationSpec, arguments: Namespace, progress: Progress
) -> tuple[object, object]:
    """The result, and its JSON where that is not simply its first sheet."""
    if arguments.analyse:
        analysis = run(AnalysisSpec(spec, arguments.efficacy), progress)
        return analysis, analysis_json(analysis)
    if arguments.sweep:
        return run(SweepSpec(spec, tuple(arguments.sweep)), progress), None
    if arguments.scenario or arguments.compare_orders:
        found = run(_scenarios(spec, arguments), progress)
        return found, {
            s.name: {k: asdict(a) for k, a in s.figures.items()}
            | ({"groups": s.groups} if s.groups else {})
            for s in found.scenarios
        }
    roles, fractions, dispersions = (
        tuple(arguments.observe),
        dict(arguments.rho),
        dict(arguments.dispersion),
    )
    dispersion, rho = dispersions.pop("", None), fractions.pop("", 1.0)
    made = SyntheticSpec(spec, roles, arguments.noise, dispersion, rho, fractions, dispersions)
    return run(made, progress), None


def answer(spec: SimulationSpec, arguments: Namespace) -> bool:
    """False if nothing but the trajectory was asked for."""
    compares = arguments.scenario or arguments.compare_orders
    if not (arguments.analyse or arguments.sweep or compares or arguments.observe):
        return False
    with TerminalProgress() as progress:
        result, json = _result(spec, arguments, progress)
    text = document_text if arguments.analyse else first_sheet
    deliver(arguments, result, text, json or document_of(result).sheets[0].columns)
    return True
