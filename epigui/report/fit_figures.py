"""The figures of a fit."""

import numpy as np

from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import Curve, FitResult, FitSpec, Preview
from epigui.core.messages import tr
from epigui.report.blocks import Figure, Layer
from epigui.report.data import over_time, series_title
from epigui.report.palette import colour_of
from epigui.report.simulation import compartment_lines


def preview_figure(spec: FitSpec, preview: Preview, title: str) -> Figure:
    data, layers = spec.data, []
    for curve in preview.curves:
        colour, name = colour_of(curve.role, spec.model), series_title(data, curve.role)
        layers.append(Layer("points", data.times, data[curve.role], colour, name))
        label = tr("Model") if len(preview.curves) == 1 else tr("{name}, model").format(name=name)
        layers.append(Layer("line", curve.times, curve.mean, colour, label))
    return over_time(data, title, tr("People"), layers)


def _curve_figure(data: Dataset, curve: Curve, colour: str) -> Figure:
    name = series_title(data, curve.role)
    bands = (
        ("faint band", curve.prediction, tr("95% prediction band")),
        ("band", curve.confidence, tr("95% confidence band")),
    )
    layers = [
        *(Layer(kind, curve.times, y, colour, label) for kind, y, label in bands if y is not None),
        Layer("line", curve.times, curve.mean, colour, tr("Fitted")),
        Layer("points", data.times, data[curve.role], "ink", tr("Observed")),
    ]
    return over_time(data, tr("Observed and fitted: {name}").format(name=name), name, layers, name)


def curve_figures(result: FitResult) -> list[Figure]:
    spec = result.spec
    return [_curve_figure(spec.data, c, colour_of(c.role, spec.model)) for c in result.curves]


def residual_figure(result: FitResult) -> Figure:
    data = result.spec.data
    layers = [Layer("dashed", data.times[[0, -1]], np.zeros(2), "grey")]
    layers += [
        Layer(
            "points",
            r.times,
            r.deviance,
            colour_of(r.role, result.spec.model),
            series_title(data, r.role),
        )
        for r in result.residuals
    ]
    return over_time(data, tr("Residuals"), tr("Deviance residual"), layers)


def compartment_figure(result: FitResult) -> Figure:
    layers = compartment_lines(result.spec.model, result.times, result.states)
    return over_time(
        result.spec.data, tr("Fitted compartments"), tr("People"), layers, tr("Compartments")
    )
