"""The settings of the pages. What is known about the data belongs to their outbreak."""

import math
from dataclasses import dataclass, field, replace

from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.estimators.spec import FitResult
from epigui.core.forecasting.elsewhere import elsewhere_of
from epigui.core.forecasting.spec import (
    FIT,
    BacktestSpec,
    Capacity,
    Elsewhere,
    ForecastSettings,
    ForecastSpec,
    Measure,
)
from epigui.core.laboratory.spec import SweepAxis
from epigui.core.monitoring.disease import serial_of_disease
from epigui.core.monitoring.spec import USUAL_PERIOD, MonitorSpec, SerialInterval
from epigui.core.solvers.spec import SimulationResult, SimulationSpec


@dataclass(frozen=True)
class Describing:
    role: str | None = None


@dataclass(frozen=True)
class Simulating:
    spec: SimulationSpec
    scenarios: dict[str, SimulationSpec] = field(default_factory=dict)
    capacity: float | None = None
    efficacy: float | None = None
    axes: tuple[SweepAxis, ...] = ()  # Of the sweep.
    pinned: SimulationResult | None = None
    sliders: tuple[str, ...] = ()  # When presenting, they take the place of all the controls.
    showing: str = "total"  # Of a model with groups; or "infectious", or "panels".
    compares_orders: bool = False


@dataclass(frozen=True)
class Monitoring:
    assumes_period: bool = False
    period: float = USUAL_PERIOD
    efficacy: float = 0.9
    average: str = "mean"
    same_day: bool = False
    serial: SerialInterval = field(default_factory=lambda: SerialInterval(4.7, 2.9))
    window: int = 7
    noise: str = "negbin"
    keeps_serial: bool = False  # The user chose the starting one over the disease's.

    @property
    def has_own_serial(self) -> bool:
        return self.keeps_serial or self.serial != Monitoring().serial

    def spec(
        self, data: Dataset, waves: tuple[float, ...] | None, knowledge: Knowledge | None
    ) -> MonitorSpec:
        is_of_disease = not self.has_own_serial and serial_of_disease(knowledge) is not None
        return MonitorSpec(
            data,
            waves,
            None,  # The population is the outbreak's.
            self.period if self.assumes_period else None,
            self.efficacy,
            self.average,
            self.same_day,
            None if is_of_disease else self.serial,
            self.window,
            noise=self.noise,
            knowledge=knowledge,
        )


@dataclass(frozen=True)
class Forecasting:
    forecaster: str = "ensemble"
    days: float = 28.0
    threshold: float = 1.0
    settings: ForecastSettings = field(default_factory=ForecastSettings)
    origin: float | None = None
    fit: FitResult | None = None
    measures: tuple[Measure, ...] = ()  # They wait while the forecaster is not the fit.
    capacity: Capacity | None = None
    is_alone: bool = False  # Without the file's other places.

    @property
    def horizon(self) -> int:
        return math.ceil(self.days / (7 if self.settings.weekly else 1))

    def spec(
        self, data: Dataset, knowledge: Knowledge | None = None, is_checked: bool = True
    ) -> ForecastSpec:
        """It may read the file's other places, so a page leaves it to its job."""
        spec = ForecastSpec(
            data, self.horizon, self.forecaster, self.settings, self.origin, self.threshold
        )
        spec = replace(spec, is_checked=is_checked, capacity=self.capacity)
        if self.forecaster == FIT:
            return replace(spec, fit=self.fit, measures=self.measures)
        return replace(spec, knowledge=knowledge, elsewhere=self._elsewhere(data))

    def backtest_spec(
        self, data: Dataset, waves: tuple[float, ...] | None, knowledge: Knowledge | None = None
    ) -> BacktestSpec:
        fit, elsewhere = self.fit.spec if self.fit else None, self._elsewhere(data)
        return BacktestSpec(data, self.horizon, (), self.settings, waves, fit, knowledge, elsewhere)

    def _elsewhere(self, data: Dataset) -> Elsewhere | None:
        return None if self.is_alone else elsewhere_of(data)
