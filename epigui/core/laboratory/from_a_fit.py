"""What must be said, or refused, when a simulation takes its values from a fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import InputError, Message, message, number
from epigui.core.groups.groups import name_and_group
from epigui.core.laboratory.common import deterministic
from epigui.core.solvers.interventions import Change
from epigui.core.solvers.spec import SimulationSpec

_CLOSE = 0.02  # Of the furthest that a compartment moves.


def check_added_changes(fitted: SimulationSpec, added: tuple[Change, ...]) -> None:
    """A change is relative to the first value, and gives way to the fit's next one."""
    changing = {name_and_group(change.parameter)[0] for change in fitted.changes}
    if both := sorted(changing & {name_and_group(change.parameter)[0] for change in added}):
        raise InputError(
            "changing_fit",
            "The fit's {name} changes over time, so a further change has no one value to act on. "
            "Forecast from the fit with a measure (forecast --cut), which acts on the "
            "transmission then in force.",
            name=both[0],
        )


def warnings_on_course(fitted: SimulationSpec, times: Floats, states: Floats) -> Iterator[Message]:
    """`states` are the fit's own compartments, at these times from its start."""
    from epigui.core.solvers.simulation import prepare  # Loads the engine.

    if len(times) < 2 or not times[-1] > 0:
        return
    prepared, _ = prepare(replace(deterministic(fitted), until=times[-1], every=times[-1]))
    rows = np.unique(np.linspace(0, len(times) - 1, 20).astype(int))
    solved = prepared.path(times[rows])[:, : states.shape[1]]
    if (np.abs(solved - states[rows]) > _CLOSE * np.ptp(states, axis=0) + 0.5).any():
        yield message(
            "not_the_fit",
            "This run does not follow the fitted course, and so does not pass through the data. "
            "Give the fit's own model, solver and unit of time. A filter's course cannot be had "
            "from its rates alone: forecast from it instead.",
        )


def warnings_on_measures(
    spec: SimulationSpec, fitted: SimulationSpec, end: float
) -> Iterator[Message]:
    """`end` is that of the data, in the run's time. A threshold may be passed at any time."""
    added = [change for change in spec.changes if change not in fitted.changes]
    starts = [0.0 if change.when else change.times[0] for change in added]
    if campaign := spec.vaccination:
        starts.append(0.0 if campaign.when else campaign.start)
    if min(starts, default=end) < end - 1e-9:
        yield message(
            "what_would_have_happened",
            "Time 0 is the fit's start, and its data end at {end}. A measure that starts before "
            "then shows what would have happened, and may end with fewer cases or deaths than the "
            "data hold. For what a measure would do from now, use forecast --cut.",
            end=number(end),
        )
