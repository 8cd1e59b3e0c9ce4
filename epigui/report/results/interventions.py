"""A simulation's interventions, described."""

from dataclasses import replace

from epigui.core.base.direction import isolated
from epigui.core.base.language import current
from epigui.core.base.messages import listing, number, tr
from epigui.core.groups.groups import THE_REST, name_and_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.settings import complete
from epigui.core.models.splitting import contact_parameters
from epigui.core.solvers.interventions import CHANGE_KINDS, Vaccination, turns
from epigui.core.solvers.schedule import timed
from epigui.core.solvers.spec import SimulationResult, SimulationSpec
from epigui.core.solvers.thresholds import Threshold
from epigui.report.blocks import Table
from epigui.report.results.compartments import percent, series_titles


def intervention_times(spec: SimulationSpec) -> list[float]:
    """The times that can be moved: both ends of a ramp, and the start of anything else.

    A measure that waits for a threshold has none.
    """
    changes = (change for change in spec.changes if change.when is None)
    times = [t for c in changes for t in (c.times if c.kind == "ramp" else c.times[:1])]
    campaign = spec.vaccination
    return times + ([campaign.start] if campaign and campaign.when is None else [])


def _passed(result: SimulationResult) -> dict[Threshold, float]:
    pairs = zip(result.spec.thresholds, result.passed, strict=True)
    return {threshold: time for threshold, time in pairs if time is not None}


def intervention_marks(result: SimulationResult) -> list[float]:
    """Within the run, with the measures that a threshold set off."""
    spec = result.spec
    changes, campaign = timed(spec.changes, spec.vaccination, _passed(result))
    as_run = replace(spec, changes=tuple(changes), vaccination=campaign)
    ends = [change.until for change in changes if change.until is not None]
    return [time for time in (*intervention_times(as_run), *ends) if time <= result.times[-1]]


def threshold_text(model: Model, threshold: Threshold) -> str:
    total, group = name_and_group(threshold.series)
    series = listing(filter(None, (series_titles(model).get(total, total), group)))
    text = (
        tr("“{series}” falls below {level}")
        if threshold.falling
        else tr("“{series}” reaches {level}")
    )
    return text.format(series=series, level=number(float(threshold.level), 6))


def threshold_sentences(result: SimulationResult) -> str:
    """When each is passed."""
    sentences = []
    for threshold, time in zip(result.spec.thresholds, result.passed, strict=True):
        event = threshold_text(result.model, threshold)
        if time is None:
            text = tr("It never happens that {event}, so that measure does not start.")
        else:
            text = tr("At time {time}, {event}.")
        sentences.append(text.format(event=event, time=number(time)))
    if sentences and result.ensemble:
        sentences.append(tr("Each stochastic run passes a threshold at its own time."))
    return " ".join(sentences)


def _times(spec: SimulationSpec, times: tuple[float, ...], when: Threshold | None) -> str:
    listed = listing(map(number, times), 8)
    if when is None:
        return listed
    event = threshold_text(spec.expanded_model, when)
    if times == (0,):
        return tr("once {event}").format(event=event)
    return tr("{times} after {event}").format(times=listed, event=event)


def order_text(order: tuple[str, ...]) -> str:
    names = [tr("all others") if name == THE_REST else name for name in order]
    if not current().is_right_to_left:
        return listing(names, len(names))
    # Ages alone would run from left to right, and so be read in reverse.
    return "\u200f" + "، ".join(map(isolated, names))


def _campaign(spec: SimulationSpec, campaign: Vaccination) -> tuple[str, str, str, str]:
    text = tr(
        "{rate} of the population per unit of time, up to {coverage}, with efficacy {efficacy}"
    )
    text = text.format(
        rate=f"{number(100.0 * campaign.rate, 3)}%",
        coverage=percent(campaign.coverage),
        efficacy=percent(campaign.efficacy),
    )
    if spec.model.groups:
        doses = campaign.rate * complete(spec.model, spec.values)[POPULATION]
        text += ". " + tr("That is {doses} doses per unit of time.").format(doses=number(doses, 3))
    if campaign.groups:
        text += " " + tr("In this order: {groups}.").format(groups=order_text(campaign.groups))
    times = campaign.start, turns(spec.model, campaign)[-1].end
    return "V", tr("Vaccination"), _times(spec, times, campaign.when), text


def interventions_table(spec: SimulationSpec) -> Table:
    rows = []
    for c in spec.changes:
        values = listing((("× " if c.relative else "") + number(value) for value in c.values), 8)
        times = _times(spec, c.times, c.when)
        if c.until is not None:
            times = tr("{times}; lifted at {end}").format(
                times=times, end=_times(spec, (c.until,), c.when)
            )
        rows.append(
            (parameter_title(spec.model, c.parameter), tr(CHANGE_KINDS[c.kind]), times, values)
        )
    if spec.vaccination:
        rows.append(_campaign(spec, spec.vaccination))
    return Table(
        tr("Interventions"),
        ("", tr("Kind"), tr("Times"), tr("Values")),
        rows,
        key="interventions",
        caption=tr("The interventions, with their times and sizes"),
    )


def parameter_title(model: Model, name: str) -> str:
    """Its symbol; but a factor on contacts goes by what it means."""
    shared, group = name_and_group(name)
    if shared not in contact_parameters(model):
        return model.label(name)
    meaning = next(tr(p.meaning) for p in model.parameters if p.name == shared)
    return listing(filter(None, (meaning, group)))
