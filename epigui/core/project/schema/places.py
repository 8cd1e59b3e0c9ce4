"""Analyses of many places."""

from dataclasses import dataclass
from typing import Any

import msgspec

from epigui.core.places.spec import FitAndForecastSpec, Places, PlacesSpec
from epigui.core.project.codecs import Apart, Codec, Context, Field, Named, Record
from epigui.core.project.schema import fits, forecasts
from epigui.core.project.schema.models import MESSAGE


@dataclass(frozen=True)
class OneOf(Codec):
    """One of several records, with the key "kind" to say which."""

    records: dict[str, Record]

    def kind_of(self, value: object) -> str:
        return next(key for key, record in self.records.items() if type(value) is record.kind)

    def record(self, kind: str) -> Record:
        if kind not in self.records:
            raise ValueError(f"unknown kind {kind!r}")
        return self.records[kind]

    def write(self, value: Any, context: Context) -> Any:
        kind = self.kind_of(value)
        return {"kind": kind} | self.records[kind].write(value, context)

    def read(self, saved: Any, context: Context) -> Any:
        keys = dict(msgspec.convert(saved, dict[str, Any]))
        return self.record(keys.pop("kind")).read(keys, context)


class OneOfApart(OneOf):
    """As a project holds its results, so that a place that is also kept alone is saved once."""

    def write(self, value: Any, context: Context) -> Any:
        kind = self.kind_of(value)
        return {"kind": kind, "result": Apart(self.records[kind]).write(value, context)}

    def read(self, saved: Any, context: Context) -> Any:
        return Apart(self.record(saved["kind"])).read(saved["result"], context)


SINGLE_SPEC = OneOf(
    {
        "failure": MESSAGE,
        "fit": fits.FIT_SPEC,
        "monitor": forecasts.MONITOR_SPEC,
        "rt": forecasts.RT_SPEC,
        "forecast": forecasts.FORECAST_SPEC,
        "fit and forecast": Record(
            FitAndForecastSpec, fit=fits.FIT_SPEC, forecast=forecasts.FORECAST_SPEC
        ),
        "backtest": forecasts.BACKTEST_SPEC,
    }
)
SINGLE_RESULT = OneOfApart(
    {
        "failure": MESSAGE,
        "fit": fits.FIT,
        "monitor": forecasts.MONITOR,
        "rt": forecasts.RT,
        "forecast": forecasts.FORECAST,
        "backtest": forecasts.BACKTEST,
    }
)


class _SpecsByPlace(Codec):
    """What all the places' specs agree on is written once, so a script has it in one spot."""

    def write(self, value: Any, context: Context) -> Any:
        written = Named(SINGLE_SPEC).write(value, context)
        first, *others = [one for one in written.values() if one["kind"] != "failure"] or [{}]
        shared = {
            key: held
            for key, held in first.items()
            if key != "data" and all(key in one and one[key] == held for one in others)
        }
        own = {
            name: one if one["kind"] == "failure" else {k: one[k] for k in one if k not in shared}
            for name, one in written.items()
        }
        return {"shared": shared, "own": own}

    def read(self, saved: Any, context: Context) -> Any:
        if unknown := saved.keys() - {"shared", "own"}:
            raise ValueError(f"unknown key {min(unknown)!r}")
        whole = {
            name: one if one.get("kind") == "failure" else saved["shared"] | one
            for name, one in saved["own"].items()
        }
        return Named(SINGLE_SPEC).read(whole, context)


# Without its workers and scheduler: a file from elsewhere must not choose where work is sent.
PLACES_SPEC = Record(PlacesSpec, column=str, places=Field("outcomes", _SpecsByPlace()))
PLACES = Record(Places, spec=PLACES_SPEC, places=Field("outcomes", Named(SINGLE_RESULT)))
