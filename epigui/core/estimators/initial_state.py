"""When a fit's outbreak starts, and what is known of its state then."""

from dataclasses import dataclass, field

import numpy as np

from epigui.core.base.messages import InputError, Message, listing, message, number
from epigui.core.data.dataset import Series
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.model import POPULATION

# One case cannot explain a first count above this, or a wait of so many empty rows.
_FEW_CASES = 10
_LONG_WAIT = 14


@dataclass
class InitialState:
    start: float
    fixed: dict[str, float]
    free: set[str]
    from_data: set[str] = field(default_factory=set)  # Their row at `start` is not fitted.
    assumed: set[str] = field(
        default_factory=set
    )  # Infected compartments that the user did not set.
    notes: list[Message] = field(default_factory=list)


def initial_state(spec: FitSpec, series: list[Series], free: set[str]) -> InitialState:
    model, data = spec.model, spec.data
    state = InitialState(0.0, dict(spec.fixed), set(free))
    if data.population and not {POPULATION, model.susceptible} & {*spec.fixed, *free}:
        state.fixed[POPULATION] = data.population
    state.start = _start(spec, series, state)
    _take_from_data(spec, series, state)
    if not {POPULATION, model.susceptible} & {*state.fixed, *state.free}:
        raise InputError(
            "no_population", "The population N is needed. Give its size, or have it estimated."
        )
    for name in model.compartment_names:
        if name in state.fixed or name in state.free or name == model.susceptible:
            continue
        if name == model.index_compartment and _needs_more_than_one_case(spec, series, state):
            state.free.add(name)
        elif name in model.infected:
            state.fixed[name] = float(name == model.index_compartment)
            state.assumed.add(name)
    if not any(name in state.free or state.fixed[name] for name in model.infected):
        raise InputError(
            "nobody_infected",
            "Nobody is infected at the start ({time}), so there can be no outbreak. Give or "
            "estimate {name}, or begin the data at the first case.",
            time=data.time_text(state.start),
            name=model.label(model.index_compartment),
        )
    return state


def _seen_at(
    spec: FitSpec, series: list[Series], state: InitialState, time: float
) -> dict[str, float]:
    """The compartments that are counted in full at that time."""
    rows = np.flatnonzero(np.abs(spec.data.times - time) < 1e-6 * spec.data.interval)
    model, named = spec.model, {*state.fixed, *state.free}
    seen = {}
    for one in series:
        if one.role not in model.compartment_names:
            continue
        fraction = model.fraction_of(one.role, named)
        if fraction and (fraction.name in state.free or state.fixed.get(fraction.name, 1.0) != 1):
            continue
        if len(rows) and not np.isnan(one.values[rows[0]]):
            seen[one.role] = float(one.values[rows[0]])
    return seen


def _start(spec: FitSpec, series: list[Series], state: InitialState) -> float:
    data = spec.data
    if spec.start is not None:
        if not data.times[0] - 1e5 * data.interval < spec.start < data.times[-1]:
            raise InputError(
                "bad_start",
                "The start must lie before the last row ({last}), and not ages before the first.",
                last=data.time_text(data.times[-1]),
            )
        return spec.start
    firsts = [int((~np.isnan(s.values)).argmax()) for s in series]
    first_time = float(data.times[min(firsts)])
    seen = _seen_at(spec, series, state, first_time)
    unseen = set(spec.model.compartment_names) - set(seen)
    agrees = all(spec.fixed.get(name, value) == value for name, value in seen.items())
    if not unseen or (len(unseen) == 1 and POPULATION in state.fixed and agrees and seen):
        return first_time
    earliest = min(s.starts[row] for s, row in zip(series, firsts, strict=True))
    return float(earliest if earliest < first_time else first_time - data.interval)


def _take_from_data(spec: FitSpec, series: list[Series], state: InitialState) -> None:
    model = spec.model
    seen = _seen_at(spec, series, state, state.start)
    state.from_data = set(seen) - state.free
    unseen = set(model.compartment_names) - set(seen)
    if POPULATION in state.fixed and len(unseen) == 1 and model.susceptible in seen:
        seen[unseen.pop()] = max(state.fixed[POPULATION] - sum(seen.values()), 0.0)
    if POPULATION in state.fixed or POPULATION in state.free:
        seen.pop(model.susceptible, None)  # It stays the remainder.
    taken = {n: v for n, v in seen.items() if n not in state.fixed and n not in state.free}
    if taken:
        state.fixed |= taken
        state.assumed |= {name for name in taken if name in model.infected}
        state.notes.append(
            message(
                "state_from_data",
                "The row of {time} gives the initial state ({values}) and is taken as exact.",
                time=spec.data.time_text(state.start),
                values=listing(f"{name} = {number(value, 9)}" for name, value in taken.items()),
            )
        )


def _needs_more_than_one_case(spec: FitSpec, series: list[Series], state: InitialState) -> bool:
    model = spec.model
    if any(name in state.free or state.fixed.get(name) for name in model.infected):
        return False
    signs = [s for s in series if s.role == "cases" or s.role in model.infected] or series
    values = signs[0].values[(spec.data.times >= state.start) & ~np.isnan(signs[0].values)]
    if not len(values) or signs[0].role == model.susceptible:
        return False
    own = model.fraction_of(signs[0].role, {*state.fixed, *state.free})
    share = state.fixed.get(own.name if own else "rho", 1.0)
    starts_large = spec.start is None and values[0] > _FEW_CASES * share
    if not starts_large and (values > 0).argmax() < _LONG_WAIT:
        return False
    state.notes.append(
        message(
            "initial_estimated",
            "The data do not begin with a single case, so {name} is estimated, "
            "starting from the first observation.",
            name=model.label(model.index_compartment),
        )
    )
    return True
