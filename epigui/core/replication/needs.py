"""What each paper's analysis needs of other data, and of the fits to them."""

import numpy as np

from epigui.core.base.messages import InputError, Message, joined, mark, message, phrase
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import FitResult
from epigui.core.models.series import STANDARD_FLOWS
from epigui.core.replication.spec import ReplicationSpec


def data_of_spec(spec: ReplicationSpec) -> Dataset:
    if spec.data is None:
        raise InputError("no_data", "This analysis needs data.")
    return spec.data


def has_series(data: Dataset, role: str) -> bool:
    return role in data.roles and not np.isnan(data[role]).all()


def require_series(data: Dataset, roles: tuple[str, ...]) -> None:
    if lacking := [role for role in roles if not has_series(data, role)]:
        raise InputError(
            "lacks_series",
            "This paper's analysis needs series that “{name}” lacks: {series}. If the file has "
            "them, say which columns they are.",
            name=data.title,
            series=joined([phrase(STANDARD_FLOWS[role]) for role in lacking]),
        )


def population_of(data: Dataset) -> float:
    if not data.population:
        raise InputError(
            "needs_population",
            "This paper's analysis needs the size of the population, and “{name}” has none. Give "
            "it with the data.",
            name=data.title,
        )
    return data.population


def doubts_about(fit: FitResult) -> list[Message]:
    """The reasons for its verdict, each saying which fit it is about."""
    text = (
        mark("The guided fit: {reason}")
        if fit.guided
        else mark("The fit with normal errors: {reason}")
    )
    return [message(one.code, text, reason=one.message) for one in fit.verdict.reasons]
