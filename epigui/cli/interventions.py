"""The options for interventions and scenarios."""

from argparse import ArgumentTypeError, Namespace
from dataclasses import asdict, replace
from pathlib import Path

from epigui.cli.parsing import Parser, by_name, named_number, number, pair, words_of
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.columns import read_schedule
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationSpec


def _change(text: str) -> Change:
    name, rest = pair(text)
    value, at, times = rest.partition("@")
    if not at:
        raise ArgumentTypeError(tr("“{text}” is not of the form NAME=VALUE@TIME").format(text=text))
    amount = number(value.removeprefix("x"))
    return Change(name, tuple(map(number, times.split(":"))), (amount,), value.startswith("x"))


def _schedule(text: str) -> Change:
    name, path = pair(text)
    return Change(name, *read_schedule(Path(path)))


def _vaccination(text: str) -> Vaccination:
    settings = by_name(map(named_number, text.split(",")))
    for name in settings:
        require_one_of(tr("setting of vaccination"), name, asdict(Vaccination()))
    return Vaccination(**settings)


def add_intervention_options(parser: Parser) -> None:
    parser.add_repeated(
        "--change",
        "NAME=[x]VALUE@T[:T]",
        _change,
        tr("a step at a time, or a ramp between two; x multiplies"),
    )
    parser.add_repeated(
        "--schedule", "NAME=FILE", _schedule, tr("follow a table of times and values")
    )
    parser.add_argument(
        "--vaccinate",
        type=_vaccination,
        metavar="start=T,rate=R,coverage=C,efficacy=E",
        help=tr("a campaign; the rate is a share of the population per unit of time"),
    )


def with_interventions(spec: SimulationSpec, arguments: Namespace) -> SimulationSpec:
    return replace(
        spec,
        values=spec.values | by_name(arguments.set),
        changes=(*spec.changes, *arguments.change, *arguments.schedule),
        vaccination=arguments.vaccinate or spec.vaccination,
    )


def scenario(spec: SimulationSpec, text: str) -> tuple[str, SimulationSpec]:
    """From "NAME: options"."""
    name, _, options = text.partition(":")
    parser = Parser(prog="epigui simulate", add_help=False)
    parser.add_repeated("--set", "NAME=VALUE", named_number, "")
    add_intervention_options(parser)
    words = words_of(options)
    if not (words and name.strip()):
        raise InputError("bad_scenario", "“{text}” is not of the form 'NAME: options'.", text=text)
    return name.strip(), with_interventions(spec, parser.parse_args(words))
