"""A study's figures."""

from collections.abc import Sequence

import numpy as np

from epigui.core.base.messages import titled, tr
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.study.result import Study
from epigui.core.study.spec import Cell, StudySpec
from epigui.core.study.summary import Performance, parts_of
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Figure, Layer, captioned
from epigui.report.palette import colour_of, nth_colour
from epigui.report.results.study_tables import estimator_title, noise_title

_MOST_PANELS = 6
_FEW_SCENARIOS = 3  # The short report has a figure for each, or for none.


def _in_rows(panels: Sequence[Figure], across: int) -> tuple[tuple[Figure, ...], ...]:
    return tuple(tuple(panels[i : i + across]) for i in range(0, len(panels), across))


def sample_figure(spec: StudySpec, samples: list[Dataset]) -> Figure:
    panels = []
    for role in spec.observed[:_MOST_PANELS]:
        colour = colour_of(role, spec.model)
        layers = tuple(Layer("thin", data.times, data[role], colour) for data in samples)
        panels.append(Figure("", tr("Time"), role_title(role), layers))
    title = tr("{count} sample series").format(count=len(samples))
    return Figure(title, "", "", (), panels=_in_rows(panels, 2))


def length_figures(study: Study, rows: list[Performance]) -> list[Figure]:
    spec, figures = study.spec, []
    found = {(row.cell, row.estimator): row.rmse for row in rows}
    lengths = sorted(spec.lengths)
    x = np.array(lengths, dtype=np.float64)
    for scenario in spec.scenarios:
        panels = []
        for noise in spec.noises:
            layers = []
            for i, name in enumerate(estimator.name for estimator in spec.estimators):
                y, error = np.array([found[Cell(scenario, noise, n), name] for n in lengths]).T
                colour, band = nth_colour(i + 1), np.array([y - 1.96 * error, y + 1.96 * error])
                layers += [
                    Layer("faint band", x, band, colour, group=name),
                    Layer("line", x, y, colour, estimator_title(name), name),
                    Layer("points", x, y, colour, group=name),
                ]
            panels.append(
                Figure("", tr("Sample size"), titled("RMSE", noise_title(noise)), tuple(layers))
            )
        title = tr("{scenario}: RMSE against length").format(scenario=scenario_title(scenario))
        figure = Figure(title, "", "", (), panels=_in_rows(panels, 2), tab=scenario_title(scenario))
        caption = tr(
            "Overall RMSE of each estimator against the sample size, in the scenario “{scenario}”"
        ).format(scenario=scenario_title(scenario))
        is_detail = len(lengths) == 1 or len(spec.scenarios) > _FEW_SCENARIOS
        figures.append(captioned(figure, "rmse-curves", caption, is_detail))
    return figures


def box_figure(study: Study, cells: Sequence[int]) -> Figure:
    """Of cells that differ in length only. Whiskers span the central 95% of the estimates."""
    spec, every_cell = study.spec, study.spec.cells
    lines = [(c, i) for c in cells for i in range(len(spec.estimators))][::-1]
    names = tuple(
        estimator_title(spec.estimators[i].name)
        + (f", {every_cell[c].length}" if len(cells) > 1 else "")
        for c, i in lines
    )
    panels = []
    for place, quantity in enumerate(spec.estimated[:_MOST_PANELS]):
        truth = study.truths[cells[0], [place]]
        layers = [Layer("rule", truth, np.zeros(1), "ink", tr("Truth"))]
        for height, (cell, i) in enumerate(lines):
            values = parts_of(study.spec, study.records[cell, :, i])[0][:, place]
            if len(values := values[np.isfinite(values)]):
                levels = np.quantile(values, [0.025, 0.25, 0.5, 0.75, 0.975])
                colour, sides = nth_colour(i + 1), height + np.array([-0.3, 0.3])
                layers += [
                    Layer("thin", levels[[0, 4]], np.full(2, float(height)), colour),
                    Layer("band", levels[[1, 3]], np.column_stack([sides, sides]), colour),
                    Layer("line", levels[[2, 2]], sides, colour),
                ]
        ticks = ("",) * len(names) if place % 3 else names
        panels.append(Figure("", spec.model.label(quantity), "", tuple(layers), y_ticks=ticks))
    first = every_cell[cells[0]]
    names_of_cell = {"scenario": scenario_title(first.scenario), "noise": noise_title(first.noise)}
    title = tr("{scenario}, {noise}: quartiles and central 95%").format(**names_of_cell)
    caption = tr(
        "Quartiles and central 95% of the estimates, in the scenario “{scenario}” (noise: {noise})"
    ).format(**names_of_cell)
    return Figure(title, "", "", (), panels=_in_rows(panels, 3), key="boxes", caption=caption)
