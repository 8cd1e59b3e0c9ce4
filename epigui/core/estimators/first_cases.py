"""Whether the first cases are spread over the groups by their populations, or each has its own.

While an outbreak is small only the total can be told. One that is under way, or that began in one
district, is not spread evenly, and to assume so would bias the rates of the groups.
"""

from dataclasses import replace

from scipy.special import chdtrc

from epigui.core.base.progress import Part, Progress
from epigui.core.estimators import maximum_likelihood
from epigui.core.estimators.building import likelihood_of, skeleton_of
from epigui.core.estimators.plan import make_plan
from epigui.core.estimators.search import FINISH, climb
from epigui.core.estimators.spec import FitSpec
from epigui.core.groups.groups import EACH, in_group, name_and_group
from epigui.core.models.stages import latent_compartment

_LEVEL = 0.01  # Of the likelihood-ratio test.


def settled(spec: FitSpec, progress: Progress) -> FitSpec:
    """With each group's first cases estimated, if the counts by group ask for that."""
    model, said = spec.model, (*spec.fixed, *spec.free, *spec.bounds, *spec.priors)
    index, own_names = model.index_compartment, model.in_groups(model.index_compartment)
    if model.groups is None or set(said) & {in_group(index, EACH), *own_names}:
        return spec
    changes = {name: times or () for name, times in spec.changes.items()}
    plan, likelihood = skeleton_of(make_plan(replace(spec, changes={**changes})))
    counted = {name_and_group(series.role)[1] for series in plan.series} - {None}
    has_room = plan.count > 2 * (len(plan.space.free) + len(own_names) * len(_early(spec)))
    if index not in plan.space.free_names or len(counted) < 2 or not has_room:
        return spec
    even = maximum_likelihood.estimate(likelihood, plan, Part(progress, 0, 0))
    apart = make_plan(with_own_starts(plan.spec))
    values = plan.space.at(even.point)
    added = len(apart.space.free) - len(plan.space.free)
    for name in _early(spec):
        spread = (values[name] or values[index]) * model.groups.shares
        values |= dict(zip(model.in_groups(name), spread.tolist(), strict=True))
    best = climb(
        likelihood_of(apart), apart.space.point(values), FINISH, lambda _: progress.update(0.0)
    )
    if (
        apart.count != plan.count
        or not chdtrc(added, 2 * max(best.loglik - even.loglik, 0.0)) < _LEVEL
    ):
        return spec
    guesses = {
        name: apart.space.at(best.point)[name]
        for name in apart.space.free_names[: apart.space.curve_size]
    }
    return replace(with_own_starts(spec), guesses=guesses | spec.guesses)


def _early(spec: FitSpec) -> list[str]:
    """The infectious, and the exposed unless they are given: an outbreak under way has both."""
    latent, given = latent_compartment(spec.model), {name_and_group(n)[0] for n in spec.fixed}
    return [spec.model.index_compartment, *([latent] if latent and latent not in given else [])]


def with_own_starts(spec: FitSpec) -> FitSpec:
    return replace(spec, free=(*spec.free, *(in_group(name, EACH) for name in _early(spec))))
