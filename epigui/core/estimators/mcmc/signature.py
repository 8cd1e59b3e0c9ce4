"""Tells whether saved chains belong to a fit.

Users have saved these digests with their chains. So what is digested is spelt out here, and must
stay the same for every fit that an earlier release could make.
"""

import hashlib
from typing import Any

from epigui.core.base.serialise import to_json
from epigui.core.estimators.default_priors import priors_of
from epigui.core.estimators.plan import Plan
from epigui.core.models.model import Model


def _fields(records: Any, *names: str) -> list[dict[str, Any]]:
    return [{name: getattr(record, name) for name in names} for record in records]


def _model(model: Model) -> dict[str, Any]:
    content: dict[str, Any] = {
        "name": model.name,
        "compartments": _fields(model.compartments, "name", "meaning", "role"),
        "parameters": _fields(
            model.parameters, "name", "default", "symbol", "meaning", "unit", "range"
        ),
        "transitions": _fields(
            model.transitions, "name", "rate", "source", "target", "reported_as"
        ),
        "description": model.description,
    }
    if model.series:
        content["series"] = _fields(model.series, "name", "compartments", "transitions")
    if model.is_expanded:
        content["stages"] = [compartment.stages for compartment in model.compartments]
        content["groups"] = model.groups and [model.groups.shares, model.groups.matrices]
    return content


def signature_of(plan: Plan) -> str:
    """Equal for two plans that have the same posterior."""
    settings = plan.likelihood, plan.noise, plan.start, plan.spec.solver, plan.spec.step
    space = {
        "model": _model(plan.space.model),
        "quantities": _fields(
            plan.space.quantities, "name", "meaning", "unit", "value", "lower", "upper", "since"
        ),
        "remainder": plan.space.remainder,
        "changes": plan.space.changes,
    }
    series = _fields(plan.series, "role", "starts", "times", "values")
    priors = {
        name: {
            "law": prior.distribution,
            "arguments": prior.arguments,
            "reciprocal": prior.reciprocal,
        }
        for name, prior in priors_of(plan).items()
    }
    content = [settings, space, series, priors]
    # Earlier chains on this likelihood scored counts as normal, which is another posterior.
    if plan.likelihood == "kalman" and plan.noise in ("poisson", "negbin"):
        content.append("scored as counts")
    return hashlib.sha256(to_json(content).encode()).hexdigest()
