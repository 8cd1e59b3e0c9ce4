"""How far one place's result can be trusted. A fit has its own verdict; others get one here."""

import numpy as np

from epigui.core.base.messages import Message, message, phrase
from epigui.core.data.dataset import Dataset
from epigui.core.data.quality import ENDINGS
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import UNUSABLE, Reason, Verdict, verdict_of
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.monitoring.ledger import days_in_unit
from epigui.core.monitoring.reproduction import REASONS
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import SingleResult

_RECENT_DAYS = 21  # A fault in the counts before that hardly bears on the present.
_INCOMPLETE = REASONS[-1]
_OF_RECOVERIES = ("assumed_period",)


def latest_row(rt: Rt) -> int:
    """The last that is not blank for being incomplete. An older estimate is not the present's."""
    complete = np.flatnonzero(np.array(rt.reasons) != _INCOMPLETE)
    return int(complete[-1]) if len(complete) else len(rt.times) - 1


def _findings(data: Dataset, first: float, last: float) -> list[Message]:
    """Those about the cases between these times, or about all of them."""
    role = "cases" if "cases" in data.roles else data.roles[0]
    found = []
    for finding in data.findings:
        times = np.array(finding.times)
        is_near = (times <= last) & ((times >= first) | (finding.code in ENDINGS))
        if finding.role == role and (is_near.any() or not len(times)):
            found.append(finding.message)
    return found


def _recent_findings(data: Dataset, time: float) -> list[Message]:
    return _findings(data, time - _RECENT_DAYS / days_in_unit(data), time)


def _no_rt(rt: Rt) -> Message | None:
    row = latest_row(rt)
    if not rt.reasons[row]:
        return None
    return message(
        "no_latest_rt",
        "There is no estimate of Rt for {time}: {why}.",
        time=rt.spec.data.time_text(rt.times[row]),
        why=phrase(rt.reasons[row]),
    )


def _doubts(result: Monitor | Rt | Forecast | Backtest) -> list[Message]:
    data = result.spec.data
    if isinstance(result, Backtest):
        return _findings(data, np.inf, np.inf)
    if isinstance(result, Forecast):
        return [] if result.spec.fit else _recent_findings(data, result.origin)
    doubts = _recent_findings(data, result.times[-1])
    if result.trend.code == "trend_irregular":
        doubts.append(result.trend)
    if isinstance(result, Monitor) and result.rt and (blank := _no_rt(result.rt)):
        doubts.append(blank)
    return doubts


def mere_remarks(result: SingleResult) -> list[Message]:
    """Warnings that do not bear on its row: a forecast of cases is checked on the cases."""
    if isinstance(result, Forecast | Backtest):
        return [warning for warning in result.warnings if warning.code in _OF_RECOVERIES]
    return []


def verdict_for(result: SingleResult) -> Verdict:
    """Doubtful with any warning, or with a fault in the counts that its answer rests on."""
    if isinstance(result, FitResult):
        return result.verdict
    own = [warning for warning in result.warnings if warning not in mere_remarks(result)]
    warnings = {warning.text: warning for warning in (*own, *_doubts(result))}
    verdict = verdict_of(list(warnings.values()))
    if isinstance(result, Rt) and (blank := _no_rt(result)):
        return Verdict(UNUSABLE, (Reason(blank, UNUSABLE, "data"), *verdict.reasons))
    return verdict
