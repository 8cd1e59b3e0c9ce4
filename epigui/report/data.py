"""A dataset, described."""

from collections.abc import Sequence

from epigui.core.arrays import Floats
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.messages import number, tr
from epigui.report.blocks import Figure, Layer, Value
from epigui.report.palette import colour_of
from epigui.report.simulation import time_label


def series_title(data: Dataset, role: str) -> str:
    series = data.get(role)
    if series.is_flow or series.column == role:
        return role_title(role)
    return f"{series.column} ({role})"


def time_column(data: Dataset, times: Floats) -> Sequence[Value] | Floats:
    return [data.time_text(time) for time in times] if data.calendar else times


def over_time(
    data: Dataset, title: str, y_label: str, layers: Sequence[Layer], tab: str = ""
) -> Figure:
    x_label = time_label(data.time_unit, data.calendar)
    return Figure(title, x_label, y_label, tuple(layers), data.calendar, tab=tab)


def data_figure(data: Dataset) -> Figure:
    layers = [
        Layer("points", data.times, s.values, colour_of(s.role), series_title(data, s.role))
        for s in data.series
    ]
    return over_time(data, data.name, tr("People"), layers)


def extent_sentence(data: Dataset) -> str:
    text = tr("{count} rows from {first} to {last}.").format(
        count=f"{len(data.times):,}",
        first=data.time_text(data.times[0]),
        last=data.time_text(data.times[-1]),
    )
    if data.population:
        text += " " + tr("Population {count}.").format(count=number(data.population))
    return text
