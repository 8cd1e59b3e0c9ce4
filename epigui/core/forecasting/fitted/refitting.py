"""A fit's spec as it would have been at an earlier origin."""

from dataclasses import replace

from epigui.core.data.cleaning import as_of
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.quantities import Quantity


def spec_as_of(spec: FitSpec, origin: float) -> FitSpec:
    """Without the rows, the changes and the survey that came later."""
    kept = {
        name: None if times is None else tuple(time for time in times if time < origin)
        for name, times in spec.changes.items()
    }

    def is_later(quantity: Quantity) -> bool:
        times = kept.get(quantity.subject)
        return times is not None and quantity.period > len(times) + 1

    guidance = spec.guidance
    if guidance and guidance.survey and guidance.survey.time > origin:
        guidance = replace(guidance, survey=None)
    if guidance and any(spec.changes.values()) and all(times == () for times in kept.values()):
        guidance = replace(guidance, is_constant=True)  # It was, until the first change.
    return replace(
        spec.without(is_later),
        data=as_of(spec.data, origin),
        changes={name: times for name, times in kept.items() if times != ()},
        guidance=guidance,
        intervals="wald" if spec.intervals == "profile" else spec.intervals,  # The same draws.
        resume=None,
    )
