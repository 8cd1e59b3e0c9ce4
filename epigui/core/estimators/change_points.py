"""Piecewise rates: starting values for given times, and the choice of times by BIC.

Changes are added one at a time, each at its best time, and all are then moved to their best
nearby rows. A chosen time counts as a parameter.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from epigui.core.base.progress import Part, Progress
from epigui.core.estimators import maximum_likelihood
from epigui.core.estimators.building import likelihood_of, skeleton_of
from epigui.core.estimators.plan import Plan, make_plan
from epigui.core.estimators.search import EXPLORE, climb
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.quantities import after_changes

MAX_CHANGES = 6
_CANDIDATES = 20
_SHORTEST = 3  # Rows between changes.


@dataclass(frozen=True)
class _Fit:
    changes: dict[str, tuple[float, ...]]
    values: dict[str, float]
    loglik: float


class _Search:
    def __init__(self, plan: Plan, progress: Progress) -> None:
        self.spec, self.progress = plan.spec, progress
        self.rows = np.unique(np.concatenate([series.times for series in plan.series]))

    def moved(self, fit: _Fit, name: str, times: tuple[float, ...]) -> _Fit:
        """The best fit with these times, from the values in force in the middle of each piece."""
        old, values = fit.changes.get(name, ()), dict(fit.values)
        edges = (self.rows[0], *times, self.rows[-1])
        for i in range(len(times) + 1):
            in_force = int(np.searchsorted(old, (edges[i] + edges[i + 1]) / 2))
            new, known = (
                [n, *self.spec.model.in_groups(n)]
                for n in (after_changes(name, i).name, after_changes(name, in_force).name)
            )
            values |= {a: fit.values[b] for a, b in zip(new, known, strict=True) if b in fit.values}
        changes = fit.changes | {name: times}
        plan = make_plan(replace(self.spec, changes={**changes}))
        best = climb(
            likelihood_of(plan),
            plan.space.point(values),
            EXPLORE,
            lambda _: self.progress.update(0.0),
        )
        return _Fit(changes, plan.space.at(best.point), best.loglik)

    def _is_spaced(self, times: tuple[float, ...]) -> bool:
        places = np.searchsorted(self.rows, times)
        return bool((np.diff([0, *places, len(self.rows) - 1]) >= _SHORTEST).all())

    def with_one_more(self, fit: _Fit, name: str) -> _Fit | None:
        stride, old = max(len(self.rows) // _CANDIDATES, 1), fit.changes.get(name, ())
        options = [tuple(sorted((*old, float(time)))) for time in self.rows[::stride]]
        fits = [self.moved(fit, name, times) for times in options if self._is_spaced(times)]
        if not fits:
            return None
        best = max(fits, key=lambda f: f.loglik)
        while stride >= 1:
            before = best
            for i in range(len(old) + 1):
                for way in (-stride, stride):
                    times = list(best.changes[name])
                    place = np.searchsorted(self.rows, times[i]) + way
                    times[i] = float(self.rows[np.clip(place, 0, len(self.rows) - 1)])
                    if self._is_spaced(tuple(times)):
                        best = max(
                            best, self.moved(best, name, tuple(times)), key=lambda f: f.loglik
                        )
            stride = stride // 2 if best.loglik < before.loglik + 0.5 else stride
        return best


def settled(spec: FitSpec, progress: Progress) -> FitSpec:
    """The spec with every change's time filled in, and the values found as its guesses."""
    if not spec.changes:
        return spec
    make_plan(replace(spec, changes={name: times or () for name, times in spec.changes.items()}))
    plain = replace(spec.without(lambda quantity: quantity.period > 1), changes={})
    plan, likelihood = skeleton_of(make_plan(plain))
    found = maximum_likelihood.estimate(likelihood, plan, Part(progress, 0, 0))
    search, fit = _Search(plan, progress), _Fit({}, plan.space.at(found.point), found.loglik)
    for name, times in spec.changes.items():
        fit = search.moved(fit, name, times) if times else fit
    for name in (name for name, times in spec.changes.items() if times is None):
        for _ in range(min(MAX_CHANGES, (plan.count - len(plan.space.free)) // 3)):
            better = search.with_one_more(fit, name)
            if better is None or better.loglik - fit.loglik < math.log(plan.count):
                break
            fit = better
    chosen = replace(spec, changes={name: fit.changes.get(name, ()) for name in spec.changes})
    free = make_plan(chosen).space.free_names
    return replace(
        chosen, guesses={n: v for n, v in fit.values.items() if n in free} | spec.guesses
    )
