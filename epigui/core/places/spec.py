"""What an analysis of many places is asked, and what it answers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from epigui.core.base.messages import InputError, Message, message, require_one_of, tr
from epigui.core.base.presentable import Presentable
from epigui.core.base.specs import Spec
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.forecasting.spec import Backtest, BacktestSpec, Forecast, ForecastSpec
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Rt, RtSpec

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class FitAndForecastSpec:
    """A forecast from a fit that is still to be made."""

    fit: FitSpec
    forecast: ForecastSpec

    @property
    def data(self) -> Dataset:
        return self.fit.data


SingleSpec = FitSpec | MonitorSpec | RtSpec | ForecastSpec | FitAndForecastSpec | BacktestSpec
SingleResult = FitResult | Monitor | Rt | Forecast | Backtest


class _ByPlace(Generic[T]):
    """Each place has a value, or the reason why it has none."""

    outcomes: Mapping[str, T | Message]

    @property
    def failures(self) -> dict[str, Message]:
        return {name: one for name, one in self.outcomes.items() if isinstance(one, Message)}

    def items(self) -> list[tuple[str, T]]:
        """The places that did not fail, each with its own."""
        return [(name, one) for name, one in self.outcomes.items() if not isinstance(one, Message)]

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self.items())

    def __getitem__(self, name: str) -> T:
        require_one_of(tr("place"), name, self.outcomes)
        outcome = self.outcomes[name]
        if isinstance(outcome, Message):
            raise InputError.saying(outcome)
        return outcome


@dataclass(frozen=True, eq=False)
class PlaceData(_ByPlace[Dataset]):
    """The counts of several places, from `read_data(..., each=COLUMN)`.

    `data["Iraq"]` is a `Dataset`; `failures` has the places that could not be read, and why.
    """

    column: str
    outcomes: dict[str, Dataset | Message]


@dataclass(frozen=True, eq=False)
class PlacesSpec(_ByPlace[SingleSpec], Spec["Places"]):
    """Each place's spec is that of its single run."""

    column: str  # Empty where results of any origin were put side by side.
    outcomes: dict[str, SingleSpec | Message]
    workers: int | None = None  # None: one for each core, if the work is worth starting them.
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Places(_ByPlace[SingleResult], Presentable):
    """One analysis of many places.

    `result["Iraq"]` is that place's whole result; `failures` has the places without one, and why;
    `tables["places"]` has a row for each.
    """

    spec: PlacesSpec
    outcomes: dict[str, SingleResult | Message]

    @property
    def warnings(self) -> tuple[Message, ...]:
        return tuple(about([name], reason) for name, reason in self.failures.items())


def about(places: Sequence[str], said: Message, level: Message | None = None) -> Message:
    names = ("; " if any("," in name for name in places) else ", ").join(places)
    if level is None:
        return message(said.code, "{places}: {said}", places=names, said=said)
    return message(said.code, "{places} ({level}): {said}", places=names, level=level, said=said)
