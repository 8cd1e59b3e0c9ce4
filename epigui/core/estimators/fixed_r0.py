"""A fit whose R0 is given."""

import math
from dataclasses import replace

from epigui.core.base.messages import InputError, listing
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import complete
from epigui.core.models.targeting import transmission_for
from epigui.core.models.transmission import scaling_parameters


def with_r0(spec: FitSpec, r0: float | None) -> FitSpec:
    """With transmission fixed so that R0 is this. Whatever else R0 depends on must be known."""
    if r0 is None:
        return spec
    model = spec.model
    rates = {p.name for p in model.parameters if p.unit == "rate"} - set(scaling_parameters(model))
    estimated = {name_and_group(name)[0] for name in (*spec.free, *spec.bounds, *spec.priors)}
    estimated |= {
        name
        for name in rates - set(spec.fixed)
        if not set(model.in_groups(name) or [name]) <= set(spec.fixed)
    }
    known = {*model.parameter_names, *model.compartment_names}
    values = {n: value for n, value in spec.fixed.items() if name_and_group(n)[0] in known}
    if spec.data.population and not model.groups:
        values.setdefault(POPULATION, spec.data.population)
    if unknown := [name for name in _deciding(model, values) if name in estimated]:
        raise InputError(
            "r0_needs_rates",
            "R₀ also depends on {names}, so fix these too; or leave R₀ to be estimated.",
            names=listing(map(model.label, unknown)),
        )
    return replace(spec, fixed=spec.fixed | transmission_for(model, values, r0))


def _deciding(model: Model, given: dict[str, float]) -> list[str]:
    """The parameters that R0 changes with. Without deaths, a latent period is not one."""
    values = complete(model, given)

    def r0_with(name: str) -> float:
        others = {
            own: 0.5 * v + 0.01 for own, v in values.items() if name_and_group(own)[0] == name
        }
        return float(NextGeneration(model, values | others).reproduction_number())

    usual = r0_with("")
    return [
        p.name for p in model.parameters if not math.isclose(r0_with(p.name), usual, rel_tol=1e-9)
    ]
