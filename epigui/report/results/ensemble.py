"""Stochastic runs, described."""

from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import number, tr
from epigui.core.models.model import Model
from epigui.core.solvers.spec import LEVELS, Ensemble, SimulationResult
from epigui.report.blocks import Figure, Layer, Sheet, Table, captioned
from epigui.report.palette import colour_of


def band_layers(model: Model, times: Floats, quantiles: Floats) -> Iterator[Layer]:
    for i, name in enumerate(model.compartment_names):
        colour = colour_of(name, model)
        yield Layer("faint band", times, quantiles[[0, 4], :, i], colour, tr("95% band"), name)
        yield Layer("band", times, quantiles[[1, 3], :, i], colour, tr("50% band"), name)


def sample_layers(model: Model, times: Floats, samples: Floats) -> Iterator[Layer]:
    """Each compartment's runs as one broken line, which draws far faster than many."""
    x = np.tile(np.append(times, np.nan), len(samples))
    for i, name in enumerate(model.compartment_names):
        y = np.column_stack([samples[:, :, i], np.full(len(samples), np.nan)]).ravel()
        yield Layer("thin", x, y, colour_of(name, model), tr("Single runs"), name)


def _outcomes(ensemble: Ensemble) -> dict[str, Floats]:
    return {
        tr("Peak"): ensemble.peaks,
        tr("Peak time"): ensemble.peak_times,
        tr("Final size"): ensemble.final_sizes,
    }


def histogram(title: str, values: Floats, colour: str, y_label: str) -> Figure:
    """Whole numbers get bins of a whole width, or the bars would beat against them."""
    low, span = values.min(), float(np.ptp(values))
    is_whole = not (values % 1).any()
    width = max(np.ceil(span / 40), 1.0) if is_whole or not span else span / 39.5
    counts = np.bincount(((values - low) / width).astype(int))
    centres = low + width * np.arange(len(counts)) + (width - is_whole) / 2
    return Figure(
        title, title, y_label, (Layer("bars", centres, counts.astype(float), colour, y_label),)
    )


def distribution_figures(ensemble: Ensemble) -> list[Figure]:
    keys, caption = (
        ("peak", "peak-time", "final-size"),
        tr("{outcome}: its distribution over the stochastic runs"),
    )
    return [
        captioned(
            histogram(title, values, "vermillion", tr("Runs")),
            f"runs-{key}",
            caption.format(outcome=title),
            is_detail=key != "final-size",
        )
        for key, (title, values) in zip(keys, _outcomes(ensemble).items(), strict=True)
    ]


def extinction_sentence(ensemble: Ensemble) -> str:
    count, share = len(ensemble.died_out), ensemble.extinction
    # Wilson's interval, which stays honest when no run or every run dies out.
    centre = (share + 1.92 / count) / (1 + 3.84 / count)
    reach = 1.96 * (share * (1 - share) / count + 0.96 / count**2) ** 0.5 / (1 + 3.84 / count)
    return tr(
        "{share} of {count} runs died out early, with fewer than {minor} people ever infected "
        "(95% interval {low} to {high})."
    ).format(
        share=f"{share:.1%}",
        count=f"{count:,}",
        minor=f"{ensemble.minor:,.0f}",
        low=f"{max(centre - reach, 0):.1%}",
        high=f"{min(centre + reach, 1):.1%}",
    )


def outcome_table(ensemble: Ensemble) -> Table:
    rows = [
        (title, *(number(float(v)) for v in (values.mean(), *np.quantile(values, LEVELS))))
        for title, values in _outcomes(ensemble).items()
    ]
    columns = ("", tr("Mean"), *(f"{level:.1%}".replace(".0", "") for level in LEVELS))
    note = tr("Over all runs, those that died out included, and up to the end of the run.")
    return Table(
        tr("Outcomes of the runs"),
        columns,
        rows,
        note,
        tuple(range(1, 7)),
        key="runs",
        caption=tr("Mean and quantiles of the outcomes of the stochastic runs"),
    )


def band_sheet(result: SimulationResult, quantiles: Floats) -> Sheet:
    columns = {
        f"{name}_{level}": quantiles[place, :, i]
        for i, name in enumerate(result.model.compartment_names)
        for place, level in enumerate(LEVELS)
    }
    return Sheet("bands", {"time": result.times, **columns})


def paths_sheet(result: SimulationResult, paths: Floats, first_run: int = 1) -> Sheet:
    runs = np.repeat(np.arange(len(paths), dtype=np.float64) + first_run, len(result.times))
    states = {name: paths[:, :, i].ravel() for i, name in enumerate(result.model.compartment_names)}
    return Sheet("sample_runs", {"run": runs, "time": np.tile(result.times, len(paths)), **states})


def outcome_sheet(ensemble: Ensemble) -> Sheet:
    columns = {
        "run": np.arange(1.0, len(ensemble.peaks) + 1),
        "peak": ensemble.peaks,
        "peak_time": ensemble.peak_times,
        "final_size": ensemble.final_sizes,
        "died_out": ensemble.died_out,
    }
    return Sheet("outcomes", {**columns})
