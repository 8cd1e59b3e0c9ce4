"""Whom to vaccinate first: the same doses in several orders."""

import math
from dataclasses import replace

import numpy as np

from epigui.core.base.messages import InputError, tr
from epigui.core.data.age_bands import age_bands
from epigui.core.groups.groups import Groups
from epigui.core.laboratory.common import deterministic, round_spacing
from epigui.core.laboratory.spec import ScenariosSpec
from epigui.core.solvers.interventions import Vaccination
from epigui.core.solvers.key_figures import KeyFigureFinder
from epigui.core.solvers.simulation import prepare
from epigui.core.solvers.spec import SimulationSpec

_COMPLETE = 0.999  # The share of an outbreak's infections that the comparison must hold.


def _by(groups: Groups, measure: list[float]) -> tuple[str, ...]:
    """The highest first."""
    return tuple(groups.names[g] for g in np.argsort(-np.round(measure, 9), kind="stable"))


def _orders(unvaccinated: SimulationSpec, groups: Groups) -> dict[str, tuple[str, ...]]:
    orders: dict[str, tuple[str, ...]] = {tr("Everyone alike"): ()}
    bands = age_bands(groups.names)
    if len(bands) == len(groups):
        oldest = _by(groups, [bands[name].start for name in groups.names])
        orders |= {tr("Oldest first"): oldest, tr("Youngest first"): oldest[::-1]}
    else:
        orders |= {tr("As listed"): groups.names, tr("In reverse"): groups.names[::-1]}
    orders[tr("Most contacts first")] = _by(groups, groups.matrices.sum(axis=(0, 2)).tolist())
    prepared, times = prepare(unvaccinated)
    if "deaths" in prepared.model.flows:
        rows = prepared.group_paths(times[[0, -1]])
        ended = prepared.ever_infected(rows) - rows[:, -1] @ prepared.infected
        fatality = rows[:, -1] @ prepared.model.weights("deaths") / np.maximum(ended, 1e-300)
        if np.ptp(fatality) > 0.01 * fatality.max():
            # Groups that are as good as tied keep the order of the oldest first.
            level = dict(zip(groups.names, (float(f"{f:.3g}") for f in fatality), strict=True))
            tied = orders.get(tr("Oldest first"), groups.names)
            orders[tr("Highest fatality first")] = tuple(sorted(tied, key=lambda n: -level[n]))
    return orders


def _length(spec: SimulationSpec) -> float:
    """Long enough for the outbreak to end, since an order that only delays it would seem best."""
    prepared, _ = prepare(spec)
    finder, until = KeyFigureFinder(prepared), spec.until
    if (end := finder.end()) is not None:
        final_size = finder.ever_infected(end)
        while finder.ever_infected(until) < _COMPLETE * final_size:
            until *= 1.2
    return until


def vaccination_orders(spec: SimulationSpec, capacity: float | None = None) -> ScenariosSpec:
    """The spec's campaign, or the usual one, against none. An order that repeats is left out."""
    if (groups := spec.model.groups) is None:
        raise InputError("no_groups", "An order of priority needs a model that has groups.")
    campaign, unvaccinated = (
        spec.vaccination or Vaccination(),
        deterministic(replace(spec, vaccination=None)),
    )
    orders = _orders(unvaccinated, groups) | {tr("Your order"): campaign.groups}
    scenarios = {tr("No vaccination"): unvaccinated}
    for name, order in orders.items():
        vaccinated = replace(unvaccinated, vaccination=replace(campaign, groups=order))
        if vaccinated not in scenarios.values():
            scenarios[name] = vaccinated
    if (longest := max(map(_length, scenarios.values()))) > spec.until:
        unit = 10 ** (math.floor(math.log10(longest)) - 1)
        until = float(math.ceil(longest / unit) * unit)
        every = round_spacing(until)
        scenarios = {n: replace(s, until=until, every=every) for n, s in scenarios.items()}
    return ScenariosSpec(scenarios, capacity)
