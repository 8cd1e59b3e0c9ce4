"""The figures of a simulation that a question can ask for, and the settings that it can free."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import mark, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.base.units import TIME_UNITS
from epigui.core.laboratory.common import deterministic
from epigui.core.models.settings import complete, defaults
from epigui.core.run import run
from epigui.core.solvers.spec import SimulationSpec

OUTCOMES = {
    "r0": "R₀",
    "peak": mark("Peak"),
    "peak_time": mark("Peak time"),
    "final_size": mark("Final size (people)"),
    "final_share": mark("Final size (%)"),
    "herd_immunity": mark("Herd immunity (%)"),
    "deaths": mark("Deaths within the run"),
}
CHANGES, VACCINATION = "changes", "vaccination"
CAMPAIGN_SETTINGS = {
    "vaccination.start": mark("Start of vaccination"),
    "vaccination.rate": mark("Speed of vaccination"),
    "vaccination.coverage": mark("Coverage of vaccination"),
    "vaccination.efficacy": mark("Efficacy of the vaccine"),
    "vaccination.groups": mark("Order of vaccination"),
}


def outcomes_of(spec: SimulationSpec, progress: Progress = SILENT) -> dict[str, float | None]:
    """As the Simulate page shows them, without chance; then its values. None: not defined."""
    result = run(replace(deterministic(spec), factors={}), progress)
    summary, deaths = result.summary, None
    size, threshold = summary.final_size, summary.herd_immunity
    if "deaths" in result.model.flows:
        path = np.hstack([result.states, result.flows])
        deaths = float((path @ result.model.weights("deaths")).sum())
    return {
        **complete(spec.model, spec.values),
        "r0": summary.r0,
        "peak": summary.peak,
        "peak_time": summary.peak_time,
        "final_size": size,
        "final_share": None if size is None else 100 * size / result.hosts,
        "herd_immunity": None if threshold is None else 100 * threshold,
        "deaths": deaths,
    }


def outcome_titles(spec: SimulationSpec) -> dict[str, str]:
    has_deaths = "deaths" in spec.model.flows
    return {name: tr(title) for name, title in OUTCOMES.items() if has_deaths or name != "deaths"}


def outcome_unit(outcome: str, spec: SimulationSpec) -> str:
    """Untranslated, as it is saved in a student's copy."""
    if outcome in ("final_share", "herd_immunity"):
        return "%"
    if outcome == "r0":
        return ""
    return TIME_UNITS[spec.time_unit].plural if outcome == "peak_time" else mark("people")


def value_titles(spec: SimulationSpec) -> dict[str, str]:
    """The parameters and initial values that the Simulate page has a slider for."""
    model = spec.model
    return {name: model.label(name) for name in defaults(model) if name != model.susceptible}


def usual_ranges(spec: SimulationSpec) -> dict[str, tuple[float, float]]:
    """A fifth either way; and for a few people, enough to tell students apart."""
    values, ranges = complete(spec.model, spec.values), {}
    for name in value_titles(spec):
        low, high = (float(f"{factor * values[name]:.2g}") for factor in (0.8, 1.2))
        if name not in spec.model.parameter_names:
            low = float(round(low))
            high = max(float(round(high)), low + 10)
        ranges[name] = low, high
    return ranges


def setting_titles(spec: SimulationSpec) -> dict[str, str]:
    titles = value_titles(spec)
    titles |= {CHANGES: tr("Changes over time"), VACCINATION: tr("Vaccination, in any way")}
    if spec.vaccination:
        titles |= {name: tr(title) for name, title in CAMPAIGN_SETTINGS.items()}
        if spec.model.groups is None:
            del titles["vaccination.groups"]
    return titles
