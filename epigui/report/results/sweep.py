"""A sweep, described."""

import numpy as np

from epigui.core.base.messages import listing, tr
from epigui.core.laboratory.spec import OUTCOMES, Sweep
from epigui.report.blocks import Document, Figure, Layer, Notices, Sheet, captioned
from epigui.report.results.simulation import settings_blocks


def sweep_figures(result: Sweep) -> list[Figure]:
    labels = [result.spec.simulation.model.label(axis.name) for axis in result.spec.axes]
    figures = []
    for name in ("peak", "final_size", "peak_time", "r0"):
        title, found = tr(OUTCOMES[name]), result.outcomes[name]
        if len(labels) == 1:
            layer = Layer("line", result.values[0], found, "vermillion", title)
        else:
            layer = Layer("map", result.values[0], result.values[1], "ink", title, z=found)
        figure = Figure(title, labels[0], [*labels, title][1], (layer,))
        caption = tr("{outcome} as a function of {names}").format(
            outcome=title, names=listing(labels)
        )
        is_detail = name in ("peak_time", "r0")
        figures.append(captioned(figure, name.replace("_", "-"), caption, is_detail))
    return figures


def sweep_sheet(result: Sweep) -> Sheet:
    points = np.meshgrid(*result.values, indexing="ij")
    columns = {axis.name: p.ravel() for axis, p in zip(result.spec.axes, points, strict=True)}
    outcomes = {name.replace("r0", "R0"): found.ravel() for name, found in result.outcomes.items()}
    return Sheet("sweep", {**columns, **outcomes})


def describe_sweep(result: Sweep) -> Document:
    simulation = result.spec.simulation
    notices = Notices(result.notes, tr("Warnings"), are_warnings=True)
    title = tr("Sweep of the {model} model").format(model=simulation.model.title)
    return Document(
        title,
        (notices, *sweep_figures(result), *settings_blocks(simulation)),
        (sweep_sheet(result),),
    )
