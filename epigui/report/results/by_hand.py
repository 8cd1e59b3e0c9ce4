"""The figures of a fit by hand."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from epigui.core.base.messages import tr
from epigui.report.blocks import Figure, Layer

if TYPE_CHECKING:
    from epigui.core.classroom.by_hand import Attempt, Landscape


def landscape_figure(landscape: "Landscape", own: "Attempt", path: Sequence["Attempt"]) -> Figure:
    x, y = landscape.axes
    z = np.where(np.isfinite(landscape.logliks), landscape.logliks, np.nan)
    layers = [Layer("map", x, y, "ink", tr("Log-likelihood"), z=z, by_rank=True)]
    if path:
        first, second = np.array([attempt.point for attempt in path]).T
        layers.append(Layer("line", first, second, "purple", tr("The optimiser's path")))
    first, second = np.array([own.point]).T
    layers.append(Layer("points", first, second, "vermillion", tr("The sliders")))
    labels = [landscape.spec.model.label(name) for name in landscape.names]
    return Figure(tr("The likelihood of every pair"), labels[0], labels[1], tuple(layers))
