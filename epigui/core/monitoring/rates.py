"""Run a monitor spec: the SIRD model's rates day by day, and their averages by wave."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.core.base.arrays import Bools, Floats
from epigui.core.base.messages import (
    InputError,
    Message,
    listing,
    mark,
    message,
    number,
    require_one_of,
    tr,
)
from epigui.core.base.progress import SILENT, Progress
from epigui.core.description.describing import waves_at
from epigui.core.diseases.knowledge import LATENT
from epigui.core.estimators.spec import Estimate
from epigui.core.monitoring.completeness import incomplete_warnings
from epigui.core.monitoring.disease import period_in_use, serial_of_disease
from epigui.core.monitoring.incidence import incidence_of
from epigui.core.monitoring.indicators import indicators, quotient
from epigui.core.monitoring.ledger import ACTIVE, CASES, Ledger, imported_notes, ledger_of
from epigui.core.monitoring.reproduction import estimate_rt
from epigui.core.monitoring.spec import (
    AVERAGES,
    RATES,
    Monitor,
    MonitorSpec,
    Peak,
    Rt,
    RtSpec,
    SerialInterval,
    Wave,
)
from epigui.core.monitoring.trend import trend_of

_RESAMPLES = 1000
_BLOCK = 14  # Days that are resampled together, since neighbours err alike.
_APART = 1.2
_AS_COUNTED = (*RATES, "duration")  # Shown even where recoveries are lacking, as the evidence.


def _exposures(ledger: Ledger, same_day: bool) -> Floats:
    """What each day's three flows are divided by; NaN where that day gives no rate."""
    before = ledger.active_before
    share = ledger.susceptible_share(ledger.total_cases - ledger.values[:, CASES])
    leaving = ledger.values[:, ACTIVE] if same_day else before
    exposures = np.column_stack([before * share, leaving, leaving])
    # An assumed course never quite reaches zero.
    least = np.where(np.arange(len(before)) < ledger.reported, 1e-9, 0.5)[:, None]
    usable = (exposures > least) & np.isfinite(ledger.values[:, :ACTIVE])
    if not ledger.is_assumed:  # Not even on the first day without recoveries.
        usable[ledger.reported :] = False
    return np.where(usable & ~ledger.missing[:, :ACTIVE], exposures, np.nan)


def _terms(flows: Floats, exposures: Floats, average: str) -> Floats:
    """Every average is a ratio of sums over the days. These are its terms: side, day, rate."""
    weights = exposures ** {"mean": -1.0, "ratio": 0.0, "slope": 1.0}[average]
    return np.where(np.isnan(exposures), 0.0, np.array([flows * weights, exposures * weights]))


def _known(value: Floats | float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _resampled(terms: Floats, seed: int) -> Floats | None:
    """By the circular block bootstrap: rate, resample."""
    days = terms.shape[1]
    block = min(_BLOCK, days // 4)
    if block < 2:
        return None
    sums = sum(np.roll(terms, -shift, axis=1) for shift in range(block))
    firsts = np.random.default_rng(seed).integers(days, size=(_RESAMPLES, round(days / block)))
    top, bottom = np.asarray(sums)[:, firsts].sum(axis=2)
    return quotient(top, bottom).T


def _estimates(terms: Floats, spec: MonitorSpec, share: float | None) -> dict[str, Estimate]:
    values = indicators(quotient(*terms.sum(axis=1)), spec.efficacy, share)
    resampled = _resampled(terms, spec.seed)
    others = {} if resampled is None else indicators(resampled, spec.efficacy, share)
    estimates = {}
    for name, value in values.items():
        ends: list[float | None] = [None, None]
        if name in others and math.isfinite(value):
            # A resample without a value is one in which a time or a ratio has no bound.
            ranked = np.where(np.isnan(others[name]), np.inf, others[name])
            ends = [*map(_known, np.quantile(ranked, [0.025, 0.975], method="nearest"))]
        estimates[name] = Estimate(_known(value), None, ends[0], ends[1])
    return estimates


def _peak(times: Floats, values: Floats) -> Peak | None:
    if np.isnan(values).all():
        return None
    return Peak(float(np.nanmax(values)), float(times[np.nanargmax(values)]))


def _wave(
    spec: MonitorSpec, ledger: Ledger, flows: Floats, exposures: Floats, place: int, rows: Bools
) -> Wave:
    used = rows & np.isfinite(exposures).any(axis=1)
    terms = {kind: _terms(flows[used], exposures[used], kind) for kind in AVERAGES}
    averages = {}
    for kind, own in terms.items():
        found = indicators(quotient(*own.sum(axis=1)), spec.efficacy, None)
        averages[kind] = {name: _known(found[name]) for name in (*RATES, "R0")}
    times, active = ledger.times[rows], ledger.values[rows, ACTIVE]
    share = ledger.total_cases[rows][-1] / ledger.population if ledger.population else None
    estimates = _estimates(terms[spec.average], spec, share)
    if ledger.lacks_recoveries(rows):
        withheld = Estimate(None, None, None, None)
        estimates = {n: one if n in _AS_COUNTED else withheld for n, one in estimates.items()}
        averages = {kind: own | {"R0": None} for kind, own in averages.items()}
    return Wave(
        place,
        float(times[0]),
        float(times[-1]),
        int(used.sum()),
        bool(used[ledger.reported :].any()),
        estimates,
        averages,
        _peak(times, active),
        _peak(times, active - ledger.active_before[rows]),
    )


def _few_recoveries(ledger: Ledger, waves: list[Wave]) -> Iterator[Message]:
    times = ledger.times
    lacking = [w for w in waves if ledger.lacks_recoveries((times >= w.first) & (times <= w.last))]
    if lacking:
        yield message(
            "few_recoveries",
            "Too few recoveries are reported in wave {waves}: by the counts, a case stays active "
            "for over {days} days. The active cases are then too high and the rates too low, so R "
            "and the indicators that follow from the rates are withheld. To estimate them, leave "
            "out the recoveries and assume an infectious period on the Monitor page.",
            waves=listing(wave.number for wave in lacking),
            days=ledger.longest_active,
        )


def _doubts(spec: MonitorSpec, ledger: Ledger, waves: list[Wave]) -> Iterator[Message]:
    parting = []
    for wave in waves:
        r0s = [value for own in wave.averages.values() if (value := own["R0"]) is not None]
        if r0s and max(r0s) > _APART * min(r0s):
            parting.append(f"{wave.number} ({listing(number(r0, 3) for r0 in r0s)})")
    if parting:
        yield message(
            "averages_part",
            "The mean effective R depends on how the days are averaged (mean, ratio of sums, "
            "slope) in wave {waves}. Days with few active cases dominate the mean.",
            waves=listing(parting),
        )
    if (below := ledger.values[:, ACTIVE] < -0.5).any():
        text = (
            mark("Recoveries and deaths exceed the cases on {time}. That day gives no rates.")
            if below.sum() == 1
            else mark(
                "Recoveries and deaths exceed the cases on {count} days, from {time}. Those days "
                "give no rates."
            )
        )
        yield message(
            "negative_active",
            text,
            count=int(below.sum()),
            time=spec.data.time_text(ledger.times[below][0]),
        )


def _rt(spec: MonitorSpec, days: int) -> Rt | None:
    """A disease brings Rt unasked, so then data too short for it are no error."""
    if not spec.serial and not (serial_of_disease(spec.knowledge) and days > spec.window):
        return None
    serial = spec.serial or SerialInterval()
    return estimate_rt(RtSpec(spec.data, serial, spec.window, spec.noise, spec.knowledge))


def monitor(spec: MonitorSpec, progress: Progress = SILENT) -> Monitor:
    data = spec.data
    require_one_of(tr("average"), spec.average, AVERAGES)
    if not 0 < spec.efficacy <= 1 or spec.seed < 0:
        raise InputError(
            "bad_efficacy", "The efficacy must be above 0 and at most 1, and the seed 0 or more."
        )
    ledger = ledger_of(data, 1.0, spec.population, period_in_use(spec.period, spec.knowledge))
    if len(ledger.times) < 2:
        raise InputError("too_short", "Daily rates need at least 2 days; there is 1.")
    incidence = incidence_of(data, data.get("cases"))
    exposures, flows = _exposures(ledger, spec.same_day), ledger.values[:, :ACTIVE].copy()
    exposures[incidence.is_suspect] = np.nan
    flows[:, CASES] -= incidence.imported
    parts = waves_at(data, spec.waves, ledger.times)
    waves: list[Wave] = []
    for rows in (rows for rows in parts if rows.any()):
        progress.update(len(waves) / len(parts))
        waves.append(_wave(spec, ledger, flows, exposures, len(waves) + 1, rows))
    padded = np.pad(_terms(flows, exposures, "ratio"), ((0, 0), (3, 3), (0, 0)))
    weekly = np.lib.stride_tricks.sliding_window_view(padded, 7, axis=1).sum(axis=-1)
    rt = _rt(spec, len(flows))
    notes = [*ledger.notes, *imported_notes(data)]
    if incidence.is_suspect.any():
        notes.append(message("rates_incomplete", "The days that may be incomplete give no rates."))
    if incidence.usual_days > 1:
        notes.append(message("spread", "Each count is shared evenly over its days."))
    if ledger.is_assumed and spec.period is None and spec.knowledge and spec.knowledge.mean(LATENT):
        text = mark(
            "The rates leave out the disease's latent period, so the mean effective R lies closer "
            "to 1 than it should. Rt allows for that period."
        )
        notes.append(message("latent_ignored", text))
    if not ledger.has_deaths:
        notes.append(message("no_deaths", "Deaths are not counted, so μ is 0."))
    warnings = rt.warnings if rt else incomplete_warnings(data)
    return Monitor(
        spec,
        ledger.times,
        ledger.values[:, ACTIVE].copy(),
        flows / exposures,
        np.where(np.isnan(exposures), np.nan, quotient(*weekly)),
        float(ledger.times[ledger.reported]) if ledger.is_assumed else None,
        tuple(waves),
        _wave(spec, ledger, flows, exposures, 0, np.ones(len(flows), dtype=bool)),
        rt,
        trend_of(data, incidence),
        tuple({note.code: note for note in (*notes, *(rt.notes if rt else ()))}.values()),
        (
            *_few_recoveries(ledger, waves),
            *warnings,
            *ledger.warnings,
            *_doubts(spec, ledger, waves),
        ),
    )
