"""A guided fit's draws: each one's fitted days, and then transmission that goes on wandering."""

from dataclasses import replace

import numpy as np

from epigui.core.base.arrays import Bools, Floats, Ints
from epigui.core.base.messages import NumericalError, message
from epigui.core.base.progress import Part, Progress
from epigui.core.estimators.guided.draws import parameter_values
from epigui.core.estimators.guided.fitting import Inferred
from epigui.core.estimators.guided.forward import Forward
from epigui.core.forecasting.fitted.courses import Courses, vaccinable
from epigui.core.forecasting.fitted.noise import wandering
from epigui.core.forecasting.fitted.series import (
    ACTIVE,
    INFECTIONS,
    Counted,
    Drawn,
    as_increments,
    readouts_of,
    worth_showing,
)
from epigui.core.forecasting.fitted.stepping import (
    ERROR_CONTROLLED,
    System,
    advance,
    classical,
    rates_of,
    system_of,
)
from epigui.core.models.model import TIME
from epigui.core.models.reproduction import NextGeneration

_SHRINKING = (*0.7 ** np.arange(1, 10), 0.0)
_TINY = 1e-300


def _weights(forward: Forward, *roles: str) -> Floats:
    """Of the solved model's row. Without roles, its infections."""
    plan = forward.plan
    model, size = plan.spec.model, len(plan.spec.model.compartments)
    flows = np.zeros(len(plan.structure.solved.transitions))
    own = model.weights(*roles)
    flows[: len(model.transitions)] = own[size:]
    if not roles:
        flows[list(model.host_infections)] = 1.0
    return np.append(own[:size] @ forward.compartments, flows)


def _fitted_days(
    forward: Forward, system: System, logs: Floats, readouts: Floats
) -> tuple[Floats, Floats, Floats, Bools]:
    """Transmission by day, the readouts, the last states, and which draws have a solution.

    This is `kernels.solve` for all draws at once: transmission is whatever gives each interval
    the incidence that was drawn. It is recorded, so that no later run feeds back to the data.
    """
    dynamics, size = forward.dynamics, forward.unknowns.size
    parameters = np.ascontiguousarray(forward.parameters(logs))
    states = np.ascontiguousarray(forward.initial_state(logs))
    days, counted = int(dynamics.edges[-1]), _weights(forward)[dynamics.size :]
    transmission, read = np.empty((days, len(logs))), np.empty((len(readouts), days + 1, len(logs)))
    read[:, 0] = readouts[:, : dynamics.size] @ states.T
    is_solved, nobody = states.min(axis=1) >= 0, np.zeros(states.shape)
    method = classical(1 / dynamics.steps)
    for k, controls in enumerate(logs[:, size - forward.controls : size].T):
        first, last = dynamics.edges[k : k + 2]
        parameters[:, dynamics.transmission_slot] = 1.0
        force = rates_of(system, parameters, states, dynamics.first_time + first) @ counted
        transmission[first:last] = np.exp(controls) / force
        parameters[:, dynamics.transmission_slot] = transmission[first]
        for day in range(first, last):
            parameters[:, dynamics.imports_slot] = dynamics.imports[day]
            time = dynamics.first_time + day
            rows, outcomes = advance(system, method, parameters, states, nobody, 1.0, time, 1.0)
            states, read[:, day + 1] = rows[:, : dynamics.size].copy(), readouts @ rows.T
            is_solved &= outcomes == 0
    return transmission, read, states, is_solved


def _solved(
    inferred: Inferred, system: System, chosen: Floats, readouts: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """With the logs first. A draw that infects more than there are is moved towards the mode."""
    forward, mode = inferred.density.forward, inferred.approximation.linearised.at.point
    logs = forward.unknowns.logs(chosen)
    transmission, read, states, is_solved = _fitted_days(forward, system, logs, readouts)
    for shrink in _SHRINKING:
        if is_solved.all():
            break
        again = ~is_solved
        logs[again] = forward.unknowns.logs(mode + shrink * (chosen[again] - mode))
        transmission[:, again], read[..., again], states[again], is_solved[again] = _fitted_days(
            forward, system, logs[again], readouts
        )
    if not is_solved.all():
        raise NumericalError("no_course", "The fit's own course cannot be solved again.")
    return logs, transmission, read, states


def _transmission_ahead(
    inferred: Inferred,
    draws: Ints,
    logs: Floats,
    states: Floats,
    days: int,
    rng: np.random.Generator,
) -> Floats:
    """Day, draw. Each sets out with the R that the fit reports for that draw on its last day.

    Log R then wanders about 0 as widely as it has so far. So constant transmission stays as it is,
    and one that has often changed is not held at an extreme for weeks.
    """
    forward, walk = inferred.density.forward, inferred.approximation.walk
    plan, log_r = forward.plan, inferred.draws.log_r
    model = plan.structure.timed.model
    present = np.maximum(states @ forward.compartments.T, _TINY)
    at = dict(zip(model.compartment_names, present.T, strict=True)) | {TIME: plan.middays[-1]}
    potential = NextGeneration(model, parameter_values(forward, logs.T), at).reproduction_number()
    # Half a day has passed since the middle of that day, and has used up some susceptibles.
    decline = np.diff(inferred.draws.log_potential[-2:].mean(axis=1))[0] * (not plan.is_seasonal)
    now = log_r[-1, draws] + decline / 2 - np.log(np.maximum(potential, 1e-12))
    sizes = inferred.draws.walks[draws] * walk.is_smooth
    sizes = sizes * np.sqrt(np.atleast_1d(walk.volatility)[-1])
    spread = float(np.sqrt(np.mean(np.median(log_r[walk.first_day :, draws], axis=1) ** 2)))
    moves = wandering(sizes, np.ones(days), spread, rng, log_r[-1, draws])
    noise = inferred.draws.noises[draws] ** 2 + walk.chance[-1] * np.diff(walk.edges)[-1]
    daily = np.sqrt(noise) * rng.standard_normal((days, len(draws))) - noise / 2
    return np.asarray(np.exp(now + moves + daily))


def _as_counted(
    inferred: Inferred, number: int, one: Counted, logs: Floats, days: int, rng: np.random.Generator
) -> Counted:
    """A fitted series with each draw's share, weekdays, drift, delay and dispersion."""
    forward = inferred.density.forward
    plan, own = forward.plan, forward.series[number]
    count = plan.grid.count
    shares = np.ones((count + days + 1, len(logs)))
    if own.fraction is not None:
        shares *= np.exp(logs[:, own.fraction])
    if own.weekdays:
        weekdays = np.exp(logs[:, own.weekdays]).T
        shares[1:] *= (weekdays / weekdays.mean(axis=0))[
            (own.weekday[0] + np.arange(count + days)) % 7
        ]
    if own.drift:
        drift = own.ramps @ logs[:, own.drift].T
        span = np.ptp(plan.grid.days(own.rows.times)) / len(own.drift)
        size = np.full(len(logs), plan.unknowns.items[own.drift[0]].sd / max(span, 1.0) ** 0.5)
        ahead = drift[-1] + wandering(size, np.ones(days), float(drift.mean(axis=1).std()), rng)
        shares[1:] *= np.exp(np.vstack([drift, ahead]))
    delay = np.array([own.probabilities(row) for row in logs]).T.copy() if own.delay else None
    imported = plan.selection.imported if one.role == "cases" else None
    return replace(
        one,
        shares=shares,
        delay=delay,
        dispersion=np.array([inferred.density.dispersions(row)[number] for row in logs]),
        imported=0.0 if imported is None else float(imported[-7:].mean()),
    )


def _series(forward: Forward) -> list[Counted]:
    """The fitted ones first."""
    plan = forward.plan
    model, changes = plan.spec.model, plan.structure.solved.stoichiometry
    found = []
    for rows in plan.series:
        weights = _weights(forward) if rows.is_delayed else _weights(forward, rows.role)
        one = Counted(rows.role, rows.is_flow, weights, fitted=rows, dispersion=1.0)
        found.append(as_increments(one, model, changes))
    others = {
        name: (model.observables[name].is_flow, _weights(forward, name))
        for name in worth_showing(model)
    }
    others[ACTIVE] = False, _weights(forward, *model.infected)
    is_partial = _is_partial(forward)
    found += [
        Counted(name, is_flow, weights, has_unreported=is_partial)
        for name, (is_flow, weights) in others.items()
        if name not in {one.role for one in found}
    ]
    return [*found, Counted(INFECTIONS, True, _weights(forward), has_unreported=is_partial)]


def _is_partial(forward: Forward) -> bool:
    plan = forward.plan
    return plan.anchor is not None and plan.unknowns[plan.anchor].median < 1


def guided_draws(
    inferred: Inferred,
    until: float,
    runs: int,
    rng: np.random.Generator,
    progress: Progress,
    settling: float,
) -> Drawn:
    """Log R falls back to 0 with a time constant of `settling` days, which may be infinite."""
    forward = inferred.density.forward
    plan, dynamics = forward.plan, forward.dynamics
    model, solved, count = plan.spec.model, plan.structure.solved, plan.grid.count
    days = max(int(np.ceil(plan.grid.days(np.array(until)))) - count, 1)
    system, series = system_of(solved, model), _series(forward)
    readouts = readouts_of(tuple(series))
    draws = rng.permutation(len(inferred.draws.walks))[:runs]
    with np.errstate(all="ignore"):  # A draw without a solution is replaced.
        logs, fitted, read, states = _solved(
            inferred, system, inferred.draws.points[:, draws].T, readouts
        )
    progress.update(0.6)
    ahead = _transmission_ahead(inferred, draws, logs, states, days, rng)
    settled = -np.expm1(-np.arange(1.0, days + 1) / settling)
    ahead *= np.exp(-np.outer(settled, inferred.draws.log_r[-1, draws]))
    imports = np.append(dynamics.imports, np.full(days, dynamics.imports[-1]))
    steps = np.arange(count + days + 1, dtype=np.float64)
    courses = Courses(
        solved,
        system,
        plan.grid.times(steps),
        dynamics.first_time + steps,
        [classical(1 / dynamics.steps)] * count + [ERROR_CONTROLLED] * days,
        np.ascontiguousarray(forward.parameters(logs)),
        {dynamics.transmission_slot: np.vstack([fitted, ahead]), dynamics.imports_slot: imports},
        vaccinable(solved, model.susceptible_hosts),
        checkpoints={0: np.ascontiguousarray(forward.initial_state(logs)), count: states},
    )
    later = courses.run(count, count + days, readouts, progress=Part(progress, 0.6, 0.9))
    for number in range(len(plan.series)):
        series[number] = _as_counted(inferred, number, series[number], logs, days, rng)
    first, infections = series[0], series[-1]
    is_same = first.delay is None and np.array_equal(first.weights, infections.weights)
    notes = []
    if first.imported:
        text = message(
            "imports_go_on", "Imported cases are taken to go on as in the last seven rows."
        )
        notes.append(text)
    return Drawn(
        courses,
        tuple(series),
        np.concatenate([read, later], axis=1),
        plan.family,
        has_past=True,
        repeats_infections=is_same and not infections.has_unreported,
        notes=tuple(notes),
    )
