"""Run a description spec."""

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import InputError, Message, message, require_one_of, tr
from epigui.core.base.progress import SILENT, Progress
from epigui.core.data.dataset import Dataset
from epigui.core.description import statistics, waves
from epigui.core.description.distributions import fit_distributions
from epigui.core.description.spec import Description, DescriptionSpec, Period

MAX_WAVES = 60


def single_rows(data: Dataset, role: str) -> Bools:
    """Rows with a value that covers no more than the usual interval."""
    series = data.get(role)
    return ~np.isnan(series.values) & (data.times - series.starts < 1.5 * data.interval)


def _period(data: Dataset, role: str, number: int, rows: Bools) -> Period:
    summaries = {}
    for series in data.series:
        own, values = rows & single_rows(data, series.role), series.values[rows]
        has_sum = series.is_flow and not np.isnan(values).all()
        total = float(np.nansum(values)) if has_sum else None
        summaries[series.role] = statistics.summarise(data.times[own], series.values[own], total)
    own = rows & single_rows(data, role)
    counted = own & (data[role] >= 0)
    counts = np.round(data[role][counted])
    return Period(
        number,
        float(data.times[rows][0]),
        float(data.times[rows][-1]),
        summaries,
        statistics.normality(data[role][own]),
        statistics.dispersion(counts),
        statistics.dispersion_around_trend(data.times[counted], counts),
        fit_distributions(counts),
    )


def wave_rows(data: Dataset, role: str, starts: tuple[float, ...] | None) -> list[Bools]:
    """The rows of each wave. Counts before the first given start are a wave too."""
    times = data.times
    edges = sorted(set(waves.find_waves(data, role)[:MAX_WAVES] if starts is None else starts))
    if len(edges) > MAX_WAVES or (edges and edges[-1] > times[-1]):
        raise InputError(
            "bad_waves",
            "There can be {limit} waves at most, each starting by {last}.",
            limit=MAX_WAVES,
            last=data.time_text(times[-1]),
        )
    if not edges or (data[role][times < edges[0]] > 0).any():
        edges.insert(0, float(times[0]))
    wave_of = np.searchsorted(edges, times, side="right")
    return [wave_of == number for number in np.unique(wave_of[wave_of > 0])]


def _notes(data: Dataset, role: str) -> tuple[Message, ...]:
    notes = []
    if any((~single_rows(data, s.role) & ~np.isnan(s.values)).any() for s in data.series):
        notes.append(
            message("pooled_rows", "Counts that cover several rows' time enter the sums only.")
        )
    values = np.nan_to_num(data[role])
    if (values < 0).any() or (values != np.round(values)).any():
        notes.append(
            message(
                "counts_only",
                "For the dispersion and the distributions, negative values are left out and the "
                "rest rounded.",
            )
        )
    return tuple(notes)


def waves_at(
    data: Dataset, starts: tuple[float, ...] | None, times: Floats, role: str = "cases"
) -> list[Bools]:
    """A series' waves on other times. Each belongs to the wave of the row that reports it."""
    reporting = np.minimum(np.searchsorted(data.times, times - 1e-9), len(data.times) - 1)
    return [rows[reporting] for rows in wave_rows(data, role, starts)]


def describe(spec: DescriptionSpec, progress: Progress = SILENT) -> Description:
    data = spec.data
    role = spec.role or next((r for r in ("cases", "I") if r in data.roles), data.roles[0])
    require_one_of(tr("series"), role, data.roles)
    segments = [np.ones(len(data.times), dtype=bool), *wave_rows(data, role, spec.waves)]
    periods = []
    for number, rows in enumerate(segments):
        progress.update(number / len(segments))
        periods.append(_period(data, role, number, rows))
    width = waves.average_rows(data)
    average = waves.moving_average(data, waves.per_row(data, role), width)
    return Description(
        spec, role, average, width, tuple(periods[1:]), periods[0], _notes(data, role)
    )
