"""The options for interventions and scenarios."""

import re
from argparse import ArgumentTypeError, Namespace
from dataclasses import replace
from pathlib import Path

from epigui.cli.parsing import Parser, by_name, named_number, number, pair, words_of
from epigui.cli.streams import tell
from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.data.columns import read_schedule
from epigui.core.groups.groups import THE_REST, name_and_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import complete, overridden
from epigui.core.models.targeting import transmission_for
from epigui.core.models.transmission import scaling_parameters
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationSpec
from epigui.core.solvers.thresholds import Threshold

_CAMPAIGN = ("start", "rate", "doses", "coverage", "efficacy", "groups")
_THRESHOLD = re.compile(
    r"(?P<series>.+)(?P<way>[<>])\s*(?P<level>[\d.]+(?:[eE][-+]?\d+)?)\s*(?:\+(?P<times>.+))?"
)


def _moment(text: str) -> tuple[Threshold | None, tuple[float, ...]]:
    """From "T[:T]", or "SERIES>LEVEL[+T[:T]]" with the times counted from then."""
    if not (found := _THRESHOLD.fullmatch(text.strip())):
        return None, tuple(map(number, text.split(":")))
    threshold = Threshold(found["series"].strip(), number(found["level"]), found["way"] == "<")
    return threshold, tuple(map(number, (found["times"] or "0").split(":")))


def _change(text: str) -> Change:
    name, rest = pair(text)
    value, at, moment = rest.partition("@")
    if not at:
        raise ArgumentTypeError(tr("“{text}” is not of the form NAME=VALUE@TIME").format(text=text))
    moment, _, end = moment.partition("..")
    (when, times), until = _moment(moment), number(end) if end else None
    return Change(
        name, times, (number(value.removeprefix("x")),), value.startswith("x"), when, until
    )


def _schedule(text: str) -> Change:
    name, path = pair(text)
    return Change(name, *read_schedule(Path(path)))


def _vaccination(text: str) -> dict[str, str]:
    """Its settings as written, since names of groups can be read only once the model is known."""
    settings = by_name(map(pair, re.split(r",(?=[^,=]*=)", text)))
    for name, value in settings.items():
        require_one_of(tr("setting of vaccination"), name, _CAMPAIGN)
        if name != "groups":
            (_moment if name == "start" else number)(value)
    return settings


def _order(text: str, model: Model) -> tuple[str, ...]:
    """From "65++40-64": a name may have a plus of its own."""
    known = {*(model.groups.names if model.groups else ()), THE_REST}
    pieces, order = text.split("+"), []
    while pieces:
        names = ["+".join(pieces[:count]).strip() for count in range(1, len(pieces) + 1)]
        count = max((i for i, name in enumerate(names, 1) if name in known), default=1)
        if names[count - 1] not in known and f"{names[0]}+" in known:  # As in "65+40-64".
            names[0] += "+"
        order.append(names[count - 1])
        pieces = pieces[count:]
    return tuple(order)


def _campaign(settings: dict[str, str], spec: SimulationSpec) -> Vaccination:
    usual = Vaccination()
    when, (start, *_) = _moment(settings.get("start", str(usual.start)))
    rate, coverage, efficacy = (
        number(settings[name]) if name in settings else getattr(usual, name)
        for name in ("rate", "coverage", "efficacy")
    )
    if "doses" in settings:
        if "rate" in settings:
            raise InputError("usage", "Give a vaccination's rate or its doses, not both.")
        rate = number(settings["doses"]) / complete(spec.model, spec.values)[POPULATION]
    order = _order(settings["groups"], spec.model) if "groups" in settings else ()
    return Vaccination(start, rate, coverage, efficacy, order, when)


def add_intervention_options(parser: Parser) -> None:
    parser.add_repeated(
        "--change",
        "NAME=[x]VALUE@T[:T][..END]",
        _change,
        tr("a step at a time, or a ramp between two; x multiplies; @cases>500+7 waits for that"),
    )
    parser.add_repeated(
        "--schedule", "NAME=FILE", _schedule, tr("follow a table of times and values")
    )
    parser.add_argument(
        "--vaccinate",
        type=_vaccination,
        metavar="start=T,rate=R,coverage=C,efficacy=E,groups=A+B",
        help=tr(
            "a campaign; the rate is a share of the population per unit of time, or give doses="
        ),
    )


def with_interventions(spec: SimulationSpec, arguments: Namespace) -> SimulationSpec:
    values = overridden(spec.values, by_name(arguments.set))
    if arguments.r0 is not None:
        if {name_and_group(name)[0] for name, _ in arguments.set} & {
            *scaling_parameters(spec.model)
        }:
            tell(
                tr("--r0 multiplies the transmission that --set gives, and keeps only its ratios.")
            )
        values |= transmission_for(spec.model, values, arguments.r0)
    spec = replace(
        spec, values=values, changes=(*spec.changes, *arguments.change, *arguments.schedule)
    )
    if arguments.vaccinate is None:
        return spec
    return replace(spec, vaccination=_campaign(arguments.vaccinate, spec))


def scenario(spec: SimulationSpec, text: str) -> tuple[str, SimulationSpec]:
    """From "NAME: options"."""
    name, _, options = text.partition(":")
    parser = Parser(prog="epigui simulate", add_help=False)
    parser.add_repeated("--set", "NAME=VALUE", named_number, "")
    parser.add_argument("--r0", type=float)
    add_intervention_options(parser)
    words = words_of(options)
    if not (words and name.strip()):
        raise InputError("bad_scenario", "“{text}” is not of the form 'NAME: options'.", text=text)
    return name.strip(), with_interventions(spec, parser.parse_args(words))
