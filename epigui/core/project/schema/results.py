"""The record of each kind of result."""

from epigui.core.project.codecs import Record
from epigui.core.project.schema import data, fits, forecasts, places, replications, simulations

RESULTS: dict[str, Record] = {
    "data": data.DATASET,
    "description": data.DESCRIPTION,
    "simulation": simulations.SIMULATION,
    "analysis": simulations.ANALYSIS,
    "sweep": simulations.SWEEP,
    "scenarios": simulations.SCENARIOS,
    "fit": fits.FIT,
    "comparison": fits.COMPARISON,
    "monitor": forecasts.MONITOR,
    "rt": forecasts.RT,
    "forecast": forecasts.FORECAST,
    "backtest": forecasts.BACKTEST,
    "study": fits.STUDY,
    "places": places.PLACES,
    "replication": replications.REPLICATION,
}
# Data are kept as they are, and not computed.
SPECS: dict[str, Record] = {
    kind: record.fields["spec"].codec for kind, record in RESULTS.items() if kind != "data"
}
