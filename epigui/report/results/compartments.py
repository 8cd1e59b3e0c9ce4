"""The titles and lines of a model's compartments."""

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import tr
from epigui.core.base.units import unit_text
from epigui.core.models.model import Model
from epigui.report.blocks import Layer
from epigui.report.palette import colour_of


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f}%"


def series_titles(model: Model) -> dict[str, str]:
    """Of everything that data may count."""
    return {
        name: compartment_title(model, name) if name in model.compartment_names else tr(one.title)
        for name, one in model.observables.items()
    }


def compartment_title(model: Model, name: str) -> str:
    meaning = model.compartments[model.compartment_names.index(name)].meaning
    return f"{tr(meaning)} ({name})" if meaning else name


def time_label(time_unit: str, calendar: bool = False) -> str:
    return tr("Date") if calendar else tr("Time ({unit})").format(unit=unit_text("time", time_unit))


def compartment_lines(model: Model, times: Floats, states: Floats) -> tuple[Layer, ...]:
    return tuple(
        Layer("line", times, column, colour_of(name, model), compartment_title(model, name), name)
        for name, column in zip(model.compartment_names, states.T, strict=True)
    )
