"""What can be refused of a forecast's measures and capacity before any work."""

import math

from epigui.core.base.messages import InputError, require_one_of, tr
from epigui.core.forecasting.spec import CLOSURE, CUT, FIT, VACCINATION, ForecastSpec


def check_measures(spec: ForecastSpec) -> None:
    if spec.measures and spec.forecaster != FIT:
        raise InputError(
            "measures_need_fit",
            "Only a fitted model can tell what a measure would do. Forecast from a fit, or leave "
            "the measures out.",
        )
    for one in spec.measures:
        require_one_of(tr("kind of measure"), one.kind, (CUT, VACCINATION, CLOSURE))
        if not (0 <= one.share <= 1 and 0 <= one.efficacy <= 1):
            raise InputError(
                "bad_measure", "A measure's share, and a vaccine's efficacy, must be 0% to 100%."
            )
        if not all(time is None or math.isfinite(time) for time in (one.start, one.end)):
            raise InputError("bad_measure", "A measure's times must be finite numbers.")
    if sum(one.share for one in spec.measures if one.kind == VACCINATION) > 1 + 1e-9:
        raise InputError("bad_measure", "The campaigns vaccinate more than 100% of the people.")
    if spec.capacity and not 0 < spec.capacity.level < math.inf:
        raise InputError("bad_capacity", "The capacity must be a number above 0.")
