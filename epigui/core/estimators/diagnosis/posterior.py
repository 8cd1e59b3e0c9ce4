"""How much of a posterior is the prior's doing."""

from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import Message, listing, message
from epigui.core.estimators.default_priors import prior_belief, priors_of
from epigui.core.estimators.plan import Plan


def check(plan: Plan, points: Floats) -> Iterator[Message]:
    size = plan.space.curve_size
    labels = np.array([plan.spec.model.label(name) for name in plan.space.free_names[:size]])
    means, sds = (moment[:size] for moment in prior_belief(plan))
    is_default = np.array(
        [name not in plan.spec.priors for name in plan.space.free_names[:size]], bool
    )
    is_default &= ~plan.space.incidental
    if (unmoved := is_default & (points[:, :size].std(axis=0) > 0.5 * sds)).any():
        yield message(
            "prior_decides",
            "The data say little about {names}, so the result there mostly repeats a default "
            "prior. Give a prior from outside knowledge, or fix the value.",
            names=listing(labels[unmoved]),
        )
    # No value within a flat prior's range conflicts with it.
    is_flat = np.array(
        [prior.distribution == "uniform" for prior in priors_of(plan).values()][:size], dtype=bool
    )
    if (far := ~is_flat & (np.abs(points[:, :size].mean(axis=0) - means) > 3.5 * sds)).any():
        yield message(
            "prior_conflict",
            "The data pull {names} far outside the prior. Check the prior and its unit of time.",
            names=listing(labels[far]),
        )
