"""What each paper's analysis needs of other data."""

import numpy as np

from epigui.core.base.messages import InputError, joined, phrase
from epigui.core.data.dataset import Dataset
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
