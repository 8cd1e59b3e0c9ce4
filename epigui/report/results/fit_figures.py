"""The figures of a fit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import tr
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import Curve, FitResult, FitSpec, Preview
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.settings import MAX_POPULATION
from epigui.report.blocks import Figure, Layer, Table, captioned
from epigui.report.palette import colour_of, colours_of, nth_colour
from epigui.report.results.compartments import compartment_lines, series_titles
from epigui.report.results.data import over_time, series_title
from epigui.report.results.groups import MOST_PANELS, in_rows


def _styles(spec: FitSpec, roles: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each series' colour and title. Too many groups to tell apart are drawn as their total."""
    parts = {role: name_and_group(role) for role in roles}
    totals = list(dict.fromkeys(total for total, _ in parts.values()))
    if len(roles) > max(MOST_PANELS, len(totals)):
        colours, titles = colours_of(totals, spec.model), series_titles(spec.model)
        return {role: (colours[total], titles[total]) for role, (total, _) in parts.items()}
    groups = spec.model.groups
    if groups and len(totals) == 1 and all(group for _, group in parts.values()):
        by_group = {name: nth_colour(i + 1) for i, name in enumerate(groups.names)}
        return {role: (by_group[group], group) for role, (_, group) in parts.items() if group}
    colours = colours_of(roles, spec.model)
    return {role: (colours[role], series_title(spec.data, role)) for role in roles}


def preview_figure(spec: FitSpec, preview: Preview, title: str) -> Figure:
    spec = spec.by_group
    data, layers = spec.data, []
    styles = _styles(spec, [curve.role for curve in preview.curves])
    for curve in preview.curves:
        colour, name = styles[curve.role]
        layers.append(Layer("points", data.times, data[curve.role], colour, name))
        label = (
            tr("Model")
            if len(preview.curves) == 1 or spec.model.groups
            else tr("{name}, model").format(name=name)
        )
        layers.append(Layer("line", curve.times, curve.mean, colour, label))
    return over_time(data, title, tr("People"), layers)


def fitted_caption(result: FitResult, series: str) -> str:
    text = tr("{series}: observed, and fitted by the {model} model")
    return text.format(series=series, model=result.spec.model.title)


def _curve_figure(result: FitResult, curve: Curve) -> Figure:
    data, colour = result.spec.data, colour_of(curve.role, result.spec.model)
    inner = tr("95% credible band") if result.posterior else tr("95% confidence band")
    name = series_title(data, curve.role)
    bands = (
        ("faint band", curve.prediction, tr("95% prediction band")),
        ("band", curve.confidence, inner),
    )
    layers = [
        *(Layer(kind, curve.times, y, colour, label) for kind, y, label in bands if y is not None),
        Layer("line", curve.times, curve.mean, colour, tr("Fitted")),
        Layer("points", data.times, data[curve.role], "ink", tr("Observed")),
    ]
    return over_time(data, tr("Observed and fitted: {name}").format(name=name), name, layers, name)


def curve_figures(result: FitResult) -> list[Figure]:
    """One for each series. Counts by group have a panel for each group."""
    figures, panels = [], defaultdict(list)
    for curve in result.curves:
        role, group = name_and_group(curve.role)
        figure = _curve_figure(result, curve)
        if group is None:
            figures.append(captioned(figure, f"fitted-{role}", fitted_caption(result, figure.tab)))
        else:
            panels[role].append(replace(figure, title="", x_label="", y_label=group))
    for role, own in panels.items():
        name = series_titles(result.spec.model)[role]
        for first in range(0, len(own), MOST_PANELS):
            part = own[first : first + MOST_PANELS]
            tab = (
                name
                if len(part) == len(own)
                else f"{name} ({part[0].y_label} … {part[-1].y_label})"
            )
            title = tr("Observed and fitted: {name}").format(name=tab)
            figure = Figure(title, "", "", (), panels=in_rows(part), tab=tab)
            name_by_group = tr("{series} by group").format(series=tab)
            figures.append(
                captioned(figure, f"groups-{role}", fitted_caption(result, name_by_group))
            )
    return figures


def is_filtered(result: FitResult) -> bool:
    return LIKELIHOODS[result.likelihood].has_process_noise or METHODS[result.spec.method].is_filter


def residual_figure(result: FitResult) -> Figure:
    data = result.spec.data
    y_label = tr("Standardised innovation") if is_filtered(result) else tr("Deviance residual")
    layers = [Layer("dashed", data.times[[0, -1]], np.zeros(2), "grey")]
    styles = _styles(result.spec, [r.role for r in result.residuals])
    layers += [Layer("points", r.times, r.deviance, *styles[r.role]) for r in result.residuals]
    caption = tr("Residuals of the fitted {model} model").format(model=result.spec.model.title)
    figure = over_time(data, tr("Residuals"), y_label, layers)
    return captioned(figure, "residuals", caption, is_detail=True)


def compartment_figure(result: FitResult) -> Figure:
    layers = compartment_lines(result.spec.model, result.times, result.states)
    # A guided fit without a population has a stand-in, which is no number of people.
    layers = tuple(layer for layer in layers if not layer.y.max() > 100 * MAX_POPULATION)
    figure = over_time(
        result.spec.data, tr("Fitted compartments"), tr("People"), layers, tr("Compartments")
    )
    caption = tr("Compartments of the fitted {model} model").format(model=result.spec.model.title)
    return captioned(figure, "compartments", caption, is_detail=True)


def path_figures(result: FitResult) -> list[Figure]:
    figures = []
    for path in result.paths:
        name = ("R" if path.role == "R" else result.spec.model.label(path.role)) + "(t)"
        layers = [Layer("line", path.times, path.mean, "blue", name)]
        if path.confidence is not None:
            layers.insert(0, Layer("band", path.times, path.confidence, "blue", tr("95% band")))
        if path.role == "R":
            layers.append(Layer("dashed", path.times[[0, -1]], np.ones(2), "grey", tr("Threshold")))
        title = tr("{name} over time").format(name=name)
        figure = over_time(result.spec.data, title, name, layers, name)
        caption = tr("{name} over time, as estimated with the {model} model").format(
            name=name, model=result.spec.model.title
        )
        figures.append(captioned(figure, f"path-{path.role}", caption))
    return figures


def profile_figures(result: FitResult) -> list[Figure]:
    figures = []
    for profile in result.profiles:
        estimate = result.estimates[profile.name]
        ends = np.array([end for end in (estimate.lower, estimate.upper) if end is not None])
        layers = (
            Layer("line", profile.values, profile.logliks - result.loglik, "blue", tr("Profile")),
            Layer("rule", ends, np.zeros(0), "grey", tr("95% confidence interval")),
        )
        title = tr("Profile of {name}").format(name=estimate.label)
        figure = Figure(title, estimate.label, tr("Log-likelihood less its maximum"), layers)
        caption = tr("Profile likelihood of {name}, with its 95% interval").format(
            name=estimate.label
        )
        figures.append(captioned(figure, f"profile-{profile.name}", caption, is_detail=True))
    return figures


def innovation_table(result: FitResult) -> list[Table]:
    rows = [
        (
            series_title(result.spec.data, r.role),
            f"{r.deviance.mean():.2f}",
            f"{np.sqrt(np.mean(r.deviance**2)):.2f}",
            f"{np.dot(r.deviance[1:], r.deviance[:-1]) / (np.sum(r.deviance**2) + 1e-300):.2f}",
            f"{np.mean(np.abs(r.deviance) < 1.96):.0%}",
        )
        for r in result.residuals
    ]
    columns = ("", tr("Mean"), tr("Size"), tr("Autocorrelation"), tr("Within the band"))
    note = tr("For a filter that suits the data these are near 0, 1, 0 and 95%.")
    caption = tr("The filter's standardised innovations, by series")
    table = Table(
        tr("Standardised innovations"),
        columns,
        rows,
        note,
        (1, 2, 3, 4),
        key="innovations",
        caption=caption,
        is_detail=True,
    )
    return [table] if is_filtered(result) else []
