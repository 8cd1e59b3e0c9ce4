"""What forecasters, series and measures are called."""

from epigui.core.base.messages import number, tr
from epigui.core.data.dataset import Dataset, role_title
from epigui.core.forecasting.forecasters import FORECASTERS
from epigui.core.forecasting.spec import CLOSURE, FIT, VACCINATION, Fan, Forecast, Measure
from epigui.core.groups.groups import SETTINGS
from epigui.core.models.series import STANDARD_FLOWS
from epigui.report.results.compartments import series_titles


def forecaster_title(name: str) -> str:
    if name == "guided":
        return tr("Guided fit")
    return tr(FORECASTERS[name].title) if name in FORECASTERS else tr("The fitted model")


def role_name(role: str) -> str:
    return {
        "active": tr("Active cases"),
        "I": tr("Active (I)"),
        "infections": tr("Infections"),
    }.get(role, role_title(role))


def forecast_data(result: Forecast) -> Dataset:
    fit = result.spec.fit if result.spec.forecaster == FIT else None
    return fit.spec.by_group.data if fit else result.spec.data


def fan_title(result: Forecast, fan: Fan) -> str:
    name, fit = role_name(fan.role), result.spec.fit
    if fit and fan.role not in STANDARD_FLOWS:
        name = series_titles(fit.spec.model).get(fan.role, name)
    if fan.has_unreported:
        return tr("{series} (reported or not)").format(series=name)
    if fit and fan.role == "active":
        return tr("{series} (in the model)").format(series=name)
    return tr("{series} (assumed)").format(series=name) if fan.is_assumed else name


def measure_sentence(result: Forecast, measure: Measure) -> str:
    """Of one whose dates are filled in."""
    when, share = forecast_data(result).time_text, f"{number(100 * measure.share, 3)}%"
    if measure.kind == VACCINATION:
        what = tr("Vaccinate {share} of the people, with an efficacy of {efficacy}").format(
            share=share, efficacy=f"{number(100 * measure.efficacy, 3)}%"
        )
    elif measure.kind == CLOSURE:
        setting = tr(SETTINGS.get(measure.setting, measure.setting))
        what = tr("{contacts}: cut by {share}").format(contacts=setting, share=share)
    else:
        what = tr("Cut transmission by {share}").format(share=share)
    start, end = measure.start or 0.0, measure.end
    if end is None:
        return tr("{measure}, from {first} on.").format(measure=what, first=when(start))
    text = tr("{measure}, from {first} until {last}.")
    return text.format(measure=what, first=when(start), last=when(end))
