"""Sarhan, Abdel-Aty and Shehab El-Din: daily SIRD rates against a perceptron, wave by wave."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import InputError, Message, message
from epigui.core.base.progress import Part, Progress
from epigui.core.data.cleaning import with_active
from epigui.core.data.dataset import Dataset, Series
from epigui.core.data.quality import ENDINGS, is_daily
from epigui.core.description.describing import describe
from epigui.core.description.spec import DescriptionSpec
from epigui.core.description.statistics import summarise
from epigui.core.forecasting.scores import accuracy
from epigui.core.monitoring.ledger import ACTIVE, CASES, DEATHS, RECOVERED, ROLES, Ledger, ledger_of
from epigui.core.monitoring.rates import monitor
from epigui.core.monitoring.spec import Monitor, MonitorSpec, Wave
from epigui.core.replication import day_ahead
from epigui.core.replication.needs import data_of_spec, require_series
from epigui.core.replication.published import is_as_published
from epigui.core.replication.spec import ALL, Counterpart, Replication, ReplicationSpec

SERIES = ROLES[:ACTIVE]
SUMMARY_TABLES = {"actual": "table-2", "sird": "table-4", "mlp": "table-5"}
_STATISTICS = ("mean", "median", "max", "min", "sd", "sum")
_FEWEST_DAYS = 30
_TRAINING = 0.8


def _while_counted(data: Dataset) -> Dataset:
    """A series that is no longer reported is missing from then on, not zero or below."""

    def until_its_end(series: Series) -> Series:
        own = [f for f in data.findings if f.role == series.role and f.code in ENDINGS]
        has_ended = np.isin(data.times, [time for finding in own for time in finding.times])
        return replace(series, values=np.where(has_ended, np.nan, series.values))

    if not any(finding.code in ENDINGS for finding in data.findings):
        return data
    others = tuple(finding for finding in data.findings if finding.code not in ENDINGS)
    return replace(data.with_each(until_its_end), findings=others)


def _counts(ledger: Ledger) -> Floats:
    """Day, series. NaN where nothing was counted."""
    return np.where(ledger.missing, np.nan, ledger.values)[:, :ACTIVE]


def _name(wave: Wave) -> str:
    return str(wave.number) if wave.number else ALL


def _is_partial(values: Floats, days: Bools) -> bool:
    """The very first day has no estimate, as nothing precedes it."""
    return bool(np.isnan(values[1:][days[1:]]).any())


def _summaries(
    table: str, times: Floats, values: Floats, periods: dict[str, Bools]
) -> Iterator[Counterpart]:
    for period, days in periods.items():
        for role, own in zip(SERIES, values.T, strict=True):
            known, is_partial = days & ~np.isnan(own), _is_partial(own, days)
            # The sum of a part of a wave would pass for that of the whole.
            total = None if is_partial else float(own[known].sum())
            summary = summarise(times[known], own[known], total)
            for name in _STATISTICS:
                value = getattr(summary, name)
                yield Counterpart(table, f"{period} {role}", name, value, is_partial=is_partial)


def _indicators(wave: Wave, same_day: Wave, is_partial: bool) -> Iterator[Counterpart]:
    found = {name: estimate.value for name, estimate in wave.indicators.items()}
    values = {name: found[name] for name in ("beta", "gamma", "mu")}
    gamma, mu = found["gamma"], found["mu"]
    values["removal"] = None if gamma is None or mu is None else gamma + mu
    values |= {name: found[name] for name in ("growth", "doubling_time", "R0")}
    for name in ("herd_immunity", "overshoot"):
        values[name] = None if (share := found[name]) is None else 100 * share
    for name, value in values.items():
        yield Counterpart("table-3", _name(wave), name, value, is_partial=is_partial)
    r0s = {kind: own["R0"] for kind, own in wave.averages.items()}
    for kind, value in (r0s | {"same_day": same_day.indicators["R0"].value}).items():
        yield Counterpart("averages", _name(wave), kind, value, is_partial=is_partial)


def _rises(flows: Floats) -> Floats:
    """Of the active cases."""
    return np.asarray(flows[:, CASES] - flows[:, RECOVERED] - flows[:, DEATHS])


def _active(ledger: Ledger, flows: Floats) -> Floats:
    """Those observed the day before, plus the day's rise: summed rises would drift with the errors.

    NaN where more recoveries and deaths were reported than cases.
    """
    observed = ledger.values[:, ACTIVE]
    active = np.maximum(ledger.active_before + _rises(flows), 0.0)
    return np.where(observed < -0.5, np.nan, active)


def _peak(
    data: Dataset, ledger: Ledger, flows: Floats, period: str, source: str, days: Bools
) -> Iterator[Counterpart]:
    rises, active = _rises(flows), _active(ledger, flows)
    known = np.flatnonzero(days & ~np.isnan(active))
    values: dict[str, float | str | None] = {"peak": None}
    if len(known):
        steepest, top = known[rises[known].argmax()], known[active[known].argmax()]
        values = {
            "peak": float(rises[steepest]),
            "date": data.time_text(ledger.times[steepest]),
            "active": float(active[top]),
            "active_date": data.time_text(ledger.times[top]),
            "last": float(active[known[-1]]),
        }
    row, is_partial = f"{period} {source}", _is_partial(rises, days)
    for name, value in values.items():
        yield Counterpart("table-6", row, name, value, is_partial=is_partial)


def _scores(
    counts: Floats, estimated: dict[str, Floats], is_training: Bools, is_test: Bools
) -> Iterator[Counterpart]:
    """As in the paper, R² and r are of the training days, and the errors of the test days."""
    for (column, role), source in product(enumerate(SERIES), estimated):
        actual, own = counts[:, column], estimated[source][:, column]
        learnt = accuracy(source, role, "training", actual[is_training], own[is_training])
        tested = accuracy(source, role, "test", actual[is_test], own[is_test])
        values = {"r2": learnt.r2, "r": learnt.r}
        values |= {name: getattr(tested, name) for name in ("mse", "rmse", "mae", "mape")}
        for name, value in (values | {"test_r2": tested.r2}).items():
            yield Counterpart("table-7", f"{role} {source}", name, value)


def _split(is_complete: Bools) -> tuple[Bools, Bools]:
    """Of the days that have all counts, as has the day before: the earlier, and the later."""
    is_usable = is_complete & np.append(False, is_complete[:-1])
    if is_usable.sum() < _FEWEST_DAYS:
        raise InputError(
            "too_short",
            "This paper's analysis needs at least {least} days with cases, recoveries and deaths, "
            "counted from the start of the outbreak; there are {count}.",
            least=_FEWEST_DAYS,
            count=int(is_usable.sum()),
        )
    is_training = is_usable & (is_usable.cumsum() <= round(_TRAINING * is_usable.sum()))
    return is_training, is_usable & ~is_training


def _warnings(data: Dataset, ledger: Ledger, rates: Monitor) -> list[Message]:
    warnings = [w for w in rates.warnings if w.code in ("filled_gaps", "negative_active")]
    if ledger.reported < len(ledger.times):
        ended = message(
            "recoveries_end",
            "Recoveries were counted until {time}. Without them there are no active cases, so the "
            "rates, both models and the peaks cannot be computed for later days.",
            time=data.time_text(ledger.times[ledger.reported - 1]),
        )
        warnings.insert(0, ended)
    return [*(w for w in rates.warnings if w.code == "few_recoveries"), *warnings]


def replicate(spec: ReplicationSpec, progress: Progress) -> Replication:
    data = _while_counted(data_of_spec(spec))
    require_series(data, SERIES)
    if not (data["recovered"] > 0).any():
        raise InputError(
            "no_recoveries",
            "This paper's analysis needs recoveries, and “{name}” reports none. The Monitor page "
            "can assume an infectious period instead.",
            name=data.title,
        )
    if not is_daily(data):
        raise InputError("not_daily", "This paper's analysis needs a row for every day.")
    ledger = ledger_of(data, 1.0, None, None)
    times, counts = ledger.times, _counts(ledger)
    is_complete = ~np.isnan(counts).any(axis=1) & ~np.isnan(ledger.values[:, ACTIVE])
    is_training, is_test = _split(is_complete)
    # The paper takes the vaccine to be fully effective.
    rates = monitor(MonitorSpec(data, spec.waves, efficacy=1.0, seed=spec.seed))
    same_day = monitor(replace(rates.spec, same_day=True))
    estimated = {
        "sird": day_ahead.by_sird(ledger, rates),
        "mlp": day_ahead.by_network(counts, is_training, spec.seed, Part(progress, 0.1, 0.5)),
        "naive": day_ahead.day_before(counts),
    }
    for values in estimated.values():
        values[~(is_training | is_test)] = np.nan

    waves, flows = (*rates.waves, rates.total), {"actual": counts, **estimated}
    periods = {_name(wave): (times >= wave.first) & (times <= wave.last) for wave in waves}
    counterparts, curves = list[Counterpart](), {"test_days": times[is_test]}
    for wave, other in zip(waves, (*same_day.waves, same_day.total), strict=True):
        counterparts += _indicators(wave, other, not is_complete[periods[_name(wave)]].all())
    for source, table in SUMMARY_TABLES.items():
        counterparts += _summaries(table, times, flows[source], periods)
        totals = ledger.before[:ACTIVE] + np.nancumsum(flows[source], axis=0)
        totals[np.isnan(flows[source])] = np.nan
        curves[f"daily_{source}"] = np.column_stack([times, flows[source]])
        curves[f"total_{source}"] = np.column_stack([times, totals, _active(ledger, flows[source])])
    for period, days in periods.items():
        for source in SUMMARY_TABLES:
            counterparts += _peak(data, ledger, flows[source], period, source, days)
    counterparts += _scores(counts, estimated, is_training, is_test)
    description = describe(DescriptionSpec(with_active(data), spec.waves), Part(progress, 0.5, 1))
    return Replication(
        spec,
        is_as_published(spec),
        tuple(counterparts),
        curves,
        description=description,
        monitor=rates,
        warnings=tuple(_warnings(data, ledger, rates)),
    )
