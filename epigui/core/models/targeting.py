"""Transmission that gives a wanted R0."""

import math
from collections.abc import Mapping

from epigui.core.base.messages import InputError
from epigui.core.groups.groups import name_and_group
from epigui.core.models.model import Model
from epigui.core.models.reproduction import NextGeneration
from epigui.core.models.settings import complete
from epigui.core.models.transmission import scaling_parameters

_MOST_STEPS = 50


def transmission_for(model: Model, given: Mapping[str, float], r0: float) -> dict[str, float]:
    """The transmission parameters, each group's too, all multiplied so that R0 is this."""
    if not 0 < r0 < math.inf:
        raise InputError("bad_r0", "R₀ must be above 0, but is {value}.", value=float(r0))
    values = complete(model, given)
    names = [name for name in values if name_and_group(name)[0] in scaling_parameters(model)]
    factor, power, last = 1.0, 1.0, None
    for _ in range(_MOST_STEPS if names else 0):
        scaled = {name: values[name] * factor for name in names}
        reached = float(NextGeneration(model, values | scaled).reproduction_number())
        if not 0 < reached < math.inf or (last and reached == last[1]):
            break
        if math.isclose(reached, r0, rel_tol=1e-12):
            return scaled
        if last:  # Through a reservoir, R0 grows only as a root of transmission.
            power = math.log(reached / last[1]) / math.log(factor / last[0])
        last = factor, reached
        factor *= (r0 / reached) ** (1 / max(power, 0.05))
    raise InputError(
        "r0_out_of_reach",
        "No transmission gives the {model} model an R₀ of {value}. It needs a parameter above 0 "
        "that multiplies all infections, and a way to stop being infectious.",
        model=model.name,
        value=float(r0),
    )
