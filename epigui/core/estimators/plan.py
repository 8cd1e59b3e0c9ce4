"""A fit spec checked and resolved: what is fitted, from when, and what is estimated."""

from dataclasses import dataclass

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    message,
    require_one_of,
    tr,
)
from epigui.core.estimators import by_group, compatibility, selection
from epigui.core.estimators.initial_state import initial_state
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.search_space import space_of
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import EACH, in_group
from epigui.core.likelihoods.families import FAMILIES, Family
from epigui.core.likelihoods.observations import Observed
from epigui.core.likelihoods.space import Space
from epigui.core.models import settings
from epigui.core.models.splitting import group_notes
from epigui.core.solvers.methods import check_step_count, step_of

MAX_STARTS = 200
_MAX_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    spec: FitSpec
    noise: str
    start: float
    series: tuple[Observed, ...]
    space: Space
    assumed: frozenset[str]  # Infected compartments left at a default.
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    likelihood: str = "trajectory"
    anchors: tuple[Floats, Floats] | None = None
    has_curves: bool = True  # False if only the estimates are wanted.

    @property
    def family(self) -> Family:
        return FAMILIES[self.noise]

    @property
    def count(self) -> int:
        return sum(len(s.values) for s in self.series)


def make_plan(spec: FitSpec) -> Plan:
    spec = spec.by_group
    model, data = spec.model, spec.data
    notes: list[Message] = []
    warnings: list[Message] = []
    usable = selection.usable_series(model, data, notes)
    noise = _noise(spec) or selection.default_noise(usable)
    kind = compatibility.check(spec, noise, [series.role for series in usable])
    for values in (spec.fixed, spec.guesses):
        settings.check_values(model, values)
    free = by_group.each_named(spec, {*spec.free, *spec.bounds, *spec.priors})
    # What is said of a shared value that every group replaces is meant for each of them.
    free -= {name for name in free if in_group(name, EACH) in spec.free}
    if both := {name for name in spec.fixed if name in free or in_group(name, EACH) in spec.free}:
        raise InputError(
            "fixed_and_free", "{names} cannot be both fixed and estimated.", names=listing(both)
        )
    state = (by_group.initial_state_by_group if model.groups else initial_state)(spec, usable, free)
    check_step_count(data.times[-1] - state.start, step_of(spec.solver, spec.step), _MAX_STEPS)
    family = FAMILIES[noise]
    series = [
        selection.observed(s, data, family, state.start, s.role in state.from_data, warnings)
        for s in usable
    ]
    series = [s for s in series if len(s.values)]
    if spec.start is not None and spec.start > min(s.starts[0] for s in usable):
        notes.append(message("rows_before_start", "Counts from before the start are left out."))
    if not any((s.values > 0).any() for s in series):
        raise selection.nothing_to_fit()
    space = space_of(spec, state, family, series)
    notes += state.notes + settings.remainder_notes(model, space.remainder)
    notes += group_notes(model, space.names, data.time_unit)
    notes += by_group.population_notes(spec)
    warnings += by_group.check_assumptions(spec, state)
    for note in by_group.notes_on_counts(model, data):
        (notes if note.code == "only_totals" else warnings).append(note)
    plan = Plan(
        spec,
        noise,
        state.start,
        tuple(series),
        space,
        frozenset(state.assumed),
        tuple(notes),
        tuple(warnings),
        kind,
        selection.complete_rows(spec, usable, state) if kind == "one-step" else None,
    )
    if plan.count < max(len(space.free), space.curve_size + 1):
        raise InputError(
            "too_few_points",
            "{count} data points are too few to estimate {size} parameters ({names}). "
            "Add data, or fix some of the parameters.",
            count=plan.count,
            size=len(space.free),
            names=listing(space.free_names),
        )
    return plan


def _noise(spec: FitSpec) -> str | None:
    require_one_of(tr("method"), spec.method, METHODS)
    if not 1 <= spec.starts <= MAX_STARTS or spec.seed < 0:
        raise InputError(
            "bad_search",
            "The number of starts must be 1 to {limit}, and the seed cannot be negative.",
            limit=MAX_STARTS,
        )
    method = METHODS[spec.method]
    if spec.noise is not None:
        require_one_of(tr("noise family"), spec.noise, FAMILIES)
    return spec.noise or method.noise
