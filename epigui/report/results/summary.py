"""Each result's answer, and how far to trust it, for the summary that opens a report."""

import numpy as np

from epigui.core.base.messages import Message, number, tr
from epigui.core.data.dataset import Dataset
from epigui.core.description.spec import Description
from epigui.core.estimators.spec import Comparison, FitResult
from epigui.core.forecasting.spec import FIT, Backtest, Forecast
from epigui.core.laboratory.spec import Analysis, Scenarios, Sweep
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.spec import Places
from epigui.core.places.verdicts import latest_row, verdict_for
from epigui.core.replication.spec import Replication
from epigui.core.solvers.spec import SimulationResult
from epigui.core.study.result import Study
from epigui.report.blocks import Document, Notices, Paragraph
from epigui.report.results.data import moment_text, series_title
from epigui.report.results.forecast import trust_sentence


def _fit_behind(result: object) -> FitResult | None:
    if isinstance(result, Forecast) and result.spec.forecaster == FIT:
        return result.spec.fit
    return result if isinstance(result, FitResult) else None


def is_unusable(result: object) -> bool:
    """A fit that failed its checks, or a forecast from one."""
    fit = _fit_behind(result)
    return bool(fit and not fit.verdict.is_usable)


def why_unusable(result: object) -> Message:
    fit = _fit_behind(result)
    assert fit
    return fit.verdict.reasons[0].message


def warnings_in(document: Document) -> list[Message]:
    notices = (b for b in document.blocks if isinstance(b, Notices) and b.are_warnings)
    return [message for block in notices for message in block.messages]


def _extent(data: Dataset, role: str) -> str:
    series = data.get(role)
    if np.isnan(series.values).all():
        return ""
    top = int(np.nanargmax(series.values))
    text = (
        tr("{series}: {total} in all, with a peak of {peak} ({time}).")
        if series.is_flow
        else tr("{series}: a peak of {peak} ({time}).")
    )
    return text.format(
        series=series_title(data, role),
        total=number(float(np.nansum(series.values))),
        peak=number(float(series.values[top])),
        time=moment_text(data, data.times[top]),
    )


def _latest_rt(rt: Rt) -> str:
    row = latest_row(rt)
    if rt.reasons[row]:
        return ""
    return tr("The latest Rt ({time}) is {value} (95% interval {low} to {high}).").format(
        time=moment_text(rt.spec.data, rt.times[row]),
        value=f"{rt.mean[row]:.2f}",
        low=f"{rt.lower[row]:.2f}",
        high=f"{rt.upper[row]:.2f}",
    )


def answer(result: object, document: Document) -> str:
    """The paragraph that its description opens with, unless that is not an answer."""
    first = document.blocks[0]
    lead = first.text if isinstance(first, Paragraph) and not first.title else ""
    match result:
        case Dataset():
            sentences = [_extent(result, role) for role in result.roles[:3]]
        case Description():
            waves = tr("Number of waves: {count}.").format(count=len(result.waves))
            sentences = [_extent(result.spec.data, result.role), waves]
        case Rt():
            sentences = [_latest_rt(result), lead]
        case Monitor(rt=Rt() as rt):
            sentences = [_latest_rt(rt), lead]
        case Forecast() if is_unusable(result):
            sentences = []  # A number that failed its checks is not a headline.
        case _:
            sentences = [lead]
    return " ".join(filter(None, sentences))


def opens_section(result: object) -> bool:
    """Whether its answer is repeated after the summary. A replication's is too long for that."""
    return not isinstance(result, Replication)


def doubts(result: object, document: Document) -> list[Message]:
    """The warnings that bear on the answer, the gravest first."""
    if isinstance(result, Comparison | Places):  # Their answers count the verdicts.
        return []
    if isinstance(result, Rt | Monitor | Forecast | Backtest):
        return [reason.message for reason in verdict_for(result).reasons]
    return warnings_in(document)


def trust(result: object, document: Document) -> str:
    """Empty where the answer says it, as a fit's does."""
    has_doubts = bool(doubts(result, document))
    match result:
        case Dataset() | Description() if has_doubts:
            return tr("The checks of the data raised warnings.")
        case Dataset() | Description():
            return tr("The checks of the data found no fault.")
        case SimulationResult() | Analysis() | Sweep() | Scenarios():
            return tr("These numbers hold only as far as the model and its values do.")
        case Rt() | Monitor() if has_doubts:
            return tr("The result is doubtful, for the reasons in its warnings.")
        case Rt() | Monitor():
            return tr("The recent counts passed every check.")
        case Forecast() if is_unusable(result):
            return tr("The fit is unusable, so this forecast is too.")
        case Forecast(spec=spec) if spec.forecaster == FIT:
            return tr("It holds only if the model is right, and has not been backtested.")
        case Forecast():
            return trust_sentence(result)
        case Backtest():
            text = tr("This rests on {count} forecast origins in one outbreak.")
            return text.format(count=len(result.origins))
        case Study(spec=design):
            text = tr("This rests on {count} replicates a cell, and holds for this design only.")
            return text.format(count=number(design.replicates))
        case Comparison():
            fits = [one.result for one in result.fits if one.result]
            return tr("Fits that passed every check: {sound} of {count}.").format(
                sound=sum(not fit.verdict.reasons for fit in fits), count=len(result.fits)
            )
    return ""
