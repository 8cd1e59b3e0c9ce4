"""MCMC chains and priors, described."""

from collections.abc import Mapping

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import number, tr
from epigui.core.estimators.plan import Plan
from epigui.core.estimators.priors import Prior
from epigui.core.estimators.spec import FitResult, FitSpec, Posterior, Preview
from epigui.core.models.model import Model
from epigui.report.blocks import Block, Figure, Layer, Table, captioned
from epigui.report.palette import nth_colour
from epigui.report.results.data import over_time, series_title

_MOST_PANELS = 6
_MOST_PAIRED = 4


def _grid(title: str, tab: str, panels: list[Figure]) -> Figure:
    width = 1 if len(panels) < 4 else 2
    rows = tuple(tuple(panels[i : i + width]) for i in range(0, len(panels), width))
    return Figure(title, "", "", (), panels=rows, tab=tab)


def trace_figure(model: Model, traces: Mapping[str, Floats], title: str) -> Figure:
    panels = []
    for name, chains in list(traces.items())[:_MOST_PANELS]:
        draws = np.arange(0, chains.shape[1], chains.shape[1] // 400 + 1)
        layers = tuple(
            Layer(
                "thin",
                draws + 1.0,
                chain[draws],
                nth_colour(i + 1),
                tr("Chain {number}").format(number=i + 1),
            )
            for i, chain in enumerate(chains)
        )
        panels.append(Figure("", "", model.label(name), layers, from_zero=False))
    return _grid(title, tr("Traces"), panels)


def prior_text(label: str, prior: Prior) -> str:
    return f"{'1/' * prior.reciprocal}{label} ~ {prior.text}"


def prior_figure(plan: Plan, priors: Mapping[str, Prior]) -> Figure:
    """Each density over the middle 90% of its prior."""
    panels = []
    for quantity in [q for q in plan.space.free if q.name in priors][: 2 * _MOST_PANELS]:
        logs, probabilities = priors[quantity.name].on_grid(quantity.lower, quantity.upper)
        kept = np.abs(np.cumsum(probabilities) - 0.5) < 0.45
        density = probabilities / (logs[1] - logs[0]) / np.exp(logs)
        line = Layer("line", np.exp(logs[kept][::3]), density[kept][::3], "orange")
        panels.append(Figure("", plan.spec.model.label(quantity.name), "", (line,)))
    return _grid(tr("Prior densities"), "", panels)


def prior_outbreaks_figure(spec: FitSpec, previews: list[Preview]) -> Figure:
    curves, data = [preview.curves[0] for preview in previews], spec.by_group.data
    role = curves[0].role
    x = np.concatenate([np.append(curve.times, np.nan) for curve in curves])
    # An outbreak far above the data leaves the top, so that it does not flatten the rest.
    y = np.concatenate([np.append(curve.mean, np.nan) for curve in curves])
    layers = (
        Layer(
            "thin",
            x,
            np.where(y < 5 * np.nanmax(data[role]), y, np.nan),
            "orange",
            tr("From the priors"),
        ),
        Layer("points", data.times, data[role], "ink", tr("Observed")),
    )
    return over_time(data, tr("What the priors expect"), series_title(data, role), layers)


def _against_prior(label: str, draws: Floats, prior: Prior) -> Figure:
    low, high = np.quantile(draws, [0.001, 0.995])
    counts, edges = np.histogram(draws, 36, (low, high + 1e-9 * high))
    centres = (edges[1:] + edges[:-1]) / 2
    logs, probabilities = prior.on_grid(1e-12, 1e12)
    density = np.interp(np.log(centres), logs, probabilities / (logs[1] - logs[0]), 0, 0) / centres
    layers = (
        Layer("bars", centres, counts / len(draws) / np.diff(edges), "blue", tr("Posterior")),
        Layer("line", centres, density, "orange", tr("Prior")),
    )
    return Figure("", label, "", layers)


def _pairs(labels: list[str], draws: Floats, title: str) -> Figure:
    shown = draws[:: len(draws) // 500 + 1]
    size = min(len(labels), _MOST_PAIRED)
    rows = tuple(
        tuple(
            Figure(
                "",
                labels[j] * (i == size - 1),
                labels[i] * (j == 0),
                (Layer("points", shown[:, j], shown[:, i], "blue"),),
                from_zero=False,
            )
            for j in range(i)
        )
        for i in range(1, size)
    )
    return Figure(title, "", "", (), panels=rows, tab=tr("Pairs"))


def _table(result: FitResult, posterior: Posterior) -> Table:
    rows = [
        (
            prior_text(e.label, posterior.priors[name]),
            f"{e.rhat or np.inf:.3f}",
            number(e.ess, 1),
            number(e.tail_ess, 1),
        )
        for name, e in result.estimates.items()
    ]
    columns = (tr("Prior"), "R-hat", tr("Bulk ESS"), tr("Tail ESS"))
    note = tr(
        "Converged means R-hat up to 1.01 and 400 or more effective draws (ESS). Priors are cut "
        "to each range."
    )
    return Table(
        tr("Priors and chains"),
        columns,
        rows,
        note,
        (1, 2, 3),
        key="chains",
        caption=tr("Prior distributions and convergence of the MCMC chains"),
    )


def posterior_blocks(result: FitResult) -> list[Block]:
    posterior, model = result.posterior, result.spec.model
    if posterior is None:
        return []
    flag = "" if result.converged else " " + tr("(not converged)")
    labels = [model.label(name) for name in posterior.names]
    draws = posterior.chains.reshape(-1, len(labels))
    traces = dict(zip(posterior.names, np.moveaxis(posterior.chains, 2, 0), strict=True))
    priors = list(posterior.priors.values())
    panels = [
        _against_prior(labels[i], draws[:, i], priors[i])
        for i in range(min(len(labels), _MOST_PANELS))
    ]
    blocks: list[Block] = [
        _table(result, posterior),
        captioned(
            trace_figure(model, traces, tr("Traces of the chains") + flag),
            "traces",
            tr("Traces of the MCMC chains after warm-up") + flag,
            is_detail=True,
        ),
        captioned(
            _grid(tr("Prior and posterior") + flag, tr("Prior and posterior"), panels),
            "posterior",
            tr("Prior and posterior densities of the parameters") + flag,
        ),
    ]
    if len(labels) > 1:
        pairs = _pairs(labels, draws, tr("Pairs of parameters") + flag)
        caption = tr("Posterior draws of pairs of parameters") + flag
        blocks.append(captioned(pairs, "pairs", caption, is_detail=True))
    return blocks
