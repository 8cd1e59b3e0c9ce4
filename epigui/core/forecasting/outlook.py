"""The peak and the end of the active cases, over a set of possible curves."""

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.forecasting.spec import Range


def outlook_of(
    times: Floats, curves: Floats, threshold: float, levels: tuple[float, float, float]
) -> dict[str, Range]:
    """Curves start at the origin. `levels` pick the median and the two ends from among them."""
    tops, peaks = curves.argmax(axis=1), curves.max(axis=1)
    is_rising = tops == len(times) - 1
    above = curves >= threshold
    last_above = len(times) - above[:, ::-1].argmax(axis=1)
    ends = np.append(times, np.inf)[np.where(above.any(axis=1), last_above, 0)]
    values = {
        "peak_time": np.where(is_rising, np.inf, times[tops]),
        "peak": np.where(is_rising, np.inf, peaks),
        "end": ends,
    }
    return {
        name: Range(
            *(
                float(v) if np.isfinite(v) else None
                for v in np.quantile(own, levels, method="nearest")
            )
        )
        for name, own in values.items()
    }
