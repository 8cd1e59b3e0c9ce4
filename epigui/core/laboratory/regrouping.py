"""A simulation with another model, or with other groups."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, listing, mark, message
from epigui.core.data.age_bands import age_bands
from epigui.core.groups.groups import THE_REST, Groups, in_group, name_and_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import complete, contact_scale, defaults
from epigui.core.models.splitting import with_groups
from epigui.core.models.targeting import transmission_for
from epigui.core.models.transmission import scaling_parameters
from epigui.core.solvers.interventions import Change, Vaccination
from epigui.core.solvers.spec import SimulationSpec

_OLDEST = 100.0  # Where an open age band is taken to end.


def with_model(spec: SimulationSpec, model: Model) -> SimulationSpec:
    """What the two models share is kept, so that they can be compared."""
    known = set(defaults(model))
    known |= set(model.in_groups(*known))
    series = {*model.observables, *model.in_groups(*model.observables)}

    def can_wait(measure: Change | Vaccination) -> bool:
        return measure.when is None or measure.when.series in series

    campaign = spec.vaccination
    if campaign and not set(campaign.groups) <= {
        THE_REST,
        *(model.groups.names if model.groups else ()),
    }:
        campaign = replace(campaign, groups=())
    return replace(
        spec,
        model=model,
        values={name: value for name, value in spec.values.items() if name in known},
        changes=tuple(c for c in spec.changes if c.parameter in known and can_wait(c)),
        vaccination=campaign and (campaign if can_wait(campaign) else replace(campaign, when=None)),
        environment={name: size for name, size in spec.environment.items() if name in known},
        factors={},
        force=False,
    )


def _overlaps(old: Groups, new: Groups) -> Floats | None:
    """For each new age group, the share of it that each old one holds. None unless all are ages."""
    bands = [list(age_bands(groups.names).values()) for groups in (old, new)]
    if [len(one) for one in bands] != [len(old), len(new)]:
        return None
    before, after = (np.array([(b.start, min(b.end, _OLDEST + 1)) for b in one]) for one in bands)
    years = np.minimum(after[:, 1:], before[:, 1]) - np.maximum(after[:, :1], before[:, 0])
    people = np.maximum(years, 0.0) * old.shares / (before[:, 1] - before[:, 0])
    return people / people.sum(axis=1, keepdims=True) if people.any(axis=1).all() else None


def _carried_by_age(spec: SimulationSpec, new: Groups) -> SimulationSpec:
    """Each new age group gets the parameters, and the place in the order, of the ages in it."""
    old, values = spec.model.groups, dict(spec.values)
    if old is None or (overlaps := _overlaps(old, new)) is None:
        return spec
    shared = defaults(spec.model) | values
    for name in spec.model.parameter_names:
        if values.keys() & spec.model.in_groups(name):
            own = [values.pop(one, shared[name]) for one in spec.model.in_groups(name)]
            for group, value in zip(new.names, overlaps @ own, strict=True):
                values[in_group(name, group)] = float(f"{value:.6g}")
    campaign = spec.vaccination
    if campaign and campaign.groups:
        mostly = [old.names[i] for i in overlaps.argmax(axis=1)]
        ages = list(zip(new.names, mostly, strict=True))[::-1]  # Within an old group, oldest first.
        order = [
            name
            for entry in campaign.groups
            for name in ([entry] if entry == THE_REST else [n for n, was in ages if was == entry])
        ]
        campaign = replace(campaign, groups=tuple(order))
    return replace(spec, values=values, vaccination=campaign)


def _rescaled(spec: SimulationSpec, old: Model) -> SimulationSpec:
    """With transmission, which is per contact, given for the spec's own contacts."""

    def rescaled(name: str, value: float) -> float:
        shared = name_and_group(name)[0]
        return value * contact_scale(spec.model, shared) / contact_scale(old, shared)

    changes = (
        c if c.relative else replace(c, values=tuple(rescaled(c.parameter, v) for v in c.values))
        for c in spec.changes
    )
    return replace(
        spec,
        values={name: rescaled(name, value) for name, value in spec.values.items()},
        changes=tuple(changes),
        environment={name: rescaled(name, size) for name, size in spec.environment.items()},
    )


def _with_r0_of(spec: SimulationSpec, old: SimulationSpec) -> SimulationSpec:
    """Rescaling alone keeps R0 only while no parameter differs by group."""
    try:
        r0, now = (
            float(NextGeneration(one.model, complete(one.model, one.values)).reproduction_number())
            for one in (old, spec)
        )
        if np.isclose(r0, now, rtol=1e-9):
            return spec
        return replace(spec, values=spec.values | transmission_for(spec.model, spec.values, r0))
    except InputError:  # The values have no R0 to keep. Running them says why.
        return spec


def _are_alike(old: Groups, new: Groups) -> bool:
    return (old.names, old.source, old.settings) == (new.names, new.source, new.settings)


def regrouped(spec: SimulationSpec, groups: Groups | None) -> tuple[SimulationSpec, list[Message]]:
    """In other groups, or in none; with notes on what else that changed."""
    old, model = spec.model.groups, with_groups(spec.model, groups)
    if old is None and groups is None:
        return spec, []
    if old and groups and _are_alike(old, groups):
        # Edited contacts act at the same risk per contact, also where that was the default.
        risks = {name: defaults(spec.model)[name] for name in scaling_parameters(model)}
        return replace(spec, model=model, values=risks | spec.values), []
    carried = _carried_by_age(spec, groups) if groups else spec
    new = _rescaled(with_model(carried, model), spec.model)
    if old and groups is None:
        new = replace(new, values={POPULATION: round(old.population), **new.values})
    notes = [message("r0_kept", "Transmission was rescaled, so that R₀ stays as it was.")]
    if carried.values != spec.values:
        notes.append(message("carried", "Each age keeps its values. Check them by group."))
    lost = [name for name in carried.values if name not in new.values]
    kept = {change.parameter for change in new.changes}
    lost += [change.parameter for change in spec.changes if change.parameter not in kept]
    if lost:
        names = listing(dict.fromkeys(spec.model.label(name_and_group(n)[0]) for n in lost))
        text = mark("These had values or measures for the old groups, which are gone: {names}.")
        notes.append(message("left_behind", text, names=names))
    factors = {name: draws for name, draws in spec.factors.items() if name in new.values}
    return replace(_with_r0_of(new, spec), factors=factors), notes
