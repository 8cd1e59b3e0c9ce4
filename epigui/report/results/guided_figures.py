"""The figures of a guided fit."""

from dataclasses import replace

import numpy as np

from epigui.core.base.messages import tr
from epigui.core.estimators.spec import Curve, FitResult, GuidedAnswer
from epigui.report.blocks import Figure, Layer, captioned
from epigui.report.palette import colour_of, colours_of
from epigui.report.results.data import over_time, series_title
from epigui.report.results.fit_figures import fitted_caption


def _from(curve: Curve, first: float) -> Curve:
    rows = (curve.times >= first) & ~np.isnan(curve.mean)
    confidence, prediction = (
        None if band is None else band[:, rows] for band in (curve.confidence, curve.prediction)
    )
    return Curve(curve.role, curve.times[rows], curve.mean[rows], confidence, prediction)


def _uncounted(result: FitResult, answer: GuidedAnswer) -> list[Layer]:
    if answer.last_informed >= result.times[-1]:
        return []
    since = np.array([answer.last_informed])
    return [Layer("rule", since, np.zeros(1), "orange", tr("Mostly not yet counted"))]


def _band(curve: Curve, colour: str) -> Layer:
    assert curve.confidence is not None
    return Layer("band", curve.times, curve.confidence, colour, tr("95% band"))


def r_figure(result: FitResult, answer: GuidedAnswer) -> Figure:
    path = _from(result.paths[0], answer.first_informed)
    layers = [
        _band(path, "blue"),
        Layer("line", path.times, path.mean, "blue", "R"),
        Layer("dashed", path.times[[0, -1]], np.ones(2), "grey", tr("Threshold")),
        *_uncounted(result, answer),
    ]
    figure = over_time(result.spec.data, tr("R by date of infection"), "R", layers, "R")
    caption = tr("The reproduction number R by date of infection, with its 95% credible band")
    return captioned(figure, "path-R", caption)


def series_figure(result: FitResult, role: str) -> Figure:
    data, colour = result.spec.data, colour_of(role, result.spec.model)
    fitted = next(one for one in result.residuals if one.role == role)
    curve = _from(next(c for c in result.curves if c.role == role), result.start + 1e-9)
    assert curve.prediction is not None
    is_fitted = np.isin(data.times, fitted.times)
    name = series_title(data, role)
    layers = [
        Layer("faint band", curve.times, curve.prediction, colour, tr("95% prediction band")),
        replace(_band(curve, colour), label=tr("95% credible band")),
        Layer("line", curve.times, curve.mean, colour, tr("Fitted")),
        Layer("points", data.times[is_fitted], data[role][is_fitted], "ink", tr("Observed")),
    ]
    if (rest := ~is_fitted & (data[role] >= 0)).any():
        layers.append(Layer("rings", data.times[rest], data[role][rest], "grey", tr("Set aside")))
    figure = over_time(
        data, tr("Observed and fitted: {name}").format(name=name), name, layers, name
    )
    return captioned(figure, f"fitted-{role}", fitted_caption(result, name))


def infections_figure(result: FitResult, answer: GuidedAnswer) -> Figure:
    data, curve = result.spec.data, answer.infections
    layers = [
        _band(curve, "orange"),
        Layer("line", curve.times, curve.mean, "orange", tr("Infections")),
    ]
    days = len(result.times[1:]) / (result.times[-1] - result.times[0])
    colours = colours_of([one.role for one in result.residuals], result.spec.model, ["orange"])
    for one in result.residuals:
        series = data.get(one.role)
        if series.is_flow:
            daily = series.values / ((data.times - series.starts) * days)
            colour, name = colours[one.role], series_title(data, one.role)
            layers.append(Layer("points", data.times[daily > 0], daily[daily > 0], colour, name))
    title = tr("Infections against reports")
    figure = over_time(data, title, tr("People a day"), layers, tr("Infections"))
    caption = tr("Estimated daily infections against the reported counts")
    return captioned(figure, "infections", caption, is_detail=True)
