"""The forecasters on offer."""

from epigui.core.forecasting.forecasters.base import Forecaster
from epigui.core.forecasting.forecasters.ensemble import EnsembleForecaster
from epigui.core.forecasting.forecasters.general import General
from epigui.core.forecasting.forecasters.hybrid import Hybrid
from epigui.core.forecasting.forecasters.lstm import Lstm
from epigui.core.forecasting.forecasters.mlp import Mlp
from epigui.core.forecasting.forecasters.naive import Naive, NaiveByWeekday
from epigui.core.forecasting.forecasters.seasonal import Seasonal
from epigui.core.forecasting.forecasters.sird import Sird
from epigui.core.forecasting.forecasters.trend import Trend
from epigui.core.forecasting.forecasters.turning import Turning

__all__ = ["FORECASTERS", "Forecaster"]

FORECASTERS: dict[str, type[Forecaster]] = {
    "naive": Naive,
    "naive-weekday": NaiveByWeekday,
    "trend": Trend,
    "turning": Turning,
    "seasonal": Seasonal,
    "sird": Sird,
    "mlp": Mlp,
    "lstm": Lstm,
    "hybrid": Hybrid,
    "general": General,
    "ensemble": EnsembleForecaster,
}
