"""The sentences that several results' methods share, worded for a paper."""

from collections.abc import Sequence

from epigui.core.base.messages import listing, mark, number, tr
from epigui.core.data.dataset import Dataset
from epigui.core.estimators.spec import FitResult, FitSpec
from epigui.core.forecasting.spec import DESIGNS, FIT, ForecastSettings
from epigui.core.monitoring.disease import serial_in_use
from epigui.core.monitoring.spec import RtSpec
from epigui.report.results.data import series_title
from epigui.report.results.forecast_titles import forecaster_title
from epigui.report.results.subjects import period_text

_ESTIMATORS = {
    "mle": mark("The {model} model was fitted by maximum likelihood."),
    "ls": mark("The {model} model was fitted by least squares."),
    "ekf": mark("The {model} model was fitted by an iterated extended Kalman filter and smoother."),
    "ekf-plain": mark("The {model} model was fitted by one pass of an extended Kalman filter."),
    "mcmc": mark("The {model} model was fitted by Markov chain Monte Carlo (MCMC)."),
}
_LIKELIHOODS = {
    "trajectory": mark("The outbreak was taken to follow the model's equations."),
    "one-step": mark("The likelihood was that of each observation given the one before."),
    "kalman": mark(
        "The outbreak was taken to be stochastic, and its likelihood was approximated by a Kalman "
        "filter."
    ),
    "particle": mark(
        "The outbreak was taken to be stochastic, and its likelihood was estimated by a particle "
        "filter."
    ),
}
_NOISES = {
    "poisson": mark("The observations were modelled with a Poisson distribution."),
    "negbin": mark("The observations were modelled with a negative binomial distribution."),
    "normal": mark("The observations were modelled with a normal distribution."),
    "gamma": mark("The observations were modelled with a gamma distribution."),
    "uniform": mark("The observations were modelled with a uniform distribution."),
    "exact": mark("The observations were taken as exact."),
}
_FORECASTERS = {
    "naive": mark("The naive forecast repeats the last value."),
    "naive-weekday": mark("The naive forecast by weekday repeats the last week, day for day."),
    "trend": mark("The damped trend continues the last week's growth, ever more weakly."),
    "turning": mark(
        "The turning trend continues recent growth, but expects a long rise or fall to turn."
    ),
    "seasonal": mark(
        "The seasonal forecast is the usual level for the time of year, with the latest departure "
        "from it fading."
    ),
    "sird": mark("The SIRD forecast runs that model with the rates of the last week."),
    "mlp": mark("The neural network is a multi-layer perceptron on the last observations."),
    "lstm": mark("An LSTM network forecasts the rates, which the SEIRVD model turns into counts."),
    "hybrid": mark("A network forecasts the rates, which the SIRD model turns into counts."),
    "general": mark(
        "The general network is a neural network trained beforehand on several diseases."
    ),
    "ensemble": mark(
        "The ensemble is a mean of several forecasters on the log scale, weighted by their record "
        "up to the origin."
    ),
    FIT: mark("The fitted model is run on from the origin."),
}


def data_sentence(data: Dataset, roles: Sequence[str] = ()) -> str:
    """`roles` are the series that were used, if not all."""
    return tr("The data were {count} observations of {series}, {period}.").format(
        count=f"{len(data.times):,}",
        period=period_text(data, data.times[0], data.times[-1]),
        series=listing(
            tr("“{column}”").format(column=series_title(data, r)) for r in roles or data.roles
        ),
    )


def fitted_data_sentence(result: FitResult) -> str:
    return data_sentence(result.spec.by_group.data, [one.role for one in result.residuals])


def estimator_sentence(spec: FitSpec) -> str:
    if not spec.guidance:
        return tr(_ESTIMATORS[spec.method]).format(model=spec.model.title)
    text = tr(
        "The {model} model was fitted by Bayesian inference, with what was known of the disease "
        "as priors."
    )
    if disease := spec.guidance.knowledge.title:
        text = tr(
            "The {model} model was fitted by Bayesian inference, with what was known of {disease} "
            "as priors."
        )
    return text.format(model=spec.model.title, disease=disease)


def likelihood_sentence(result: FitResult) -> str:
    return tr(_LIKELIHOODS[result.likelihood])


def noise_sentence(result: FitResult) -> str:
    return tr(_NOISES[result.noise])


def forecaster_sentence(name: str) -> str:
    return tr(_FORECASTERS[name]) if name in _FORECASTERS else f"{forecaster_title(name)}."


def networks_sentence(settings: ForecastSettings) -> str:
    text = (
        tr("The networks ({design}) had hidden layers of {layers} units, and {lags} lags.")
        if settings.lags
        else tr("The networks ({design}) had hidden layers of {layers} units, and automatic lags.")
    )
    design = tr(DESIGNS[settings.design]).lower()
    return text.format(design=design, layers=listing(settings.layers), lags=settings.lags)


def rt_sentences(spec: RtSpec) -> str:
    serial = serial_in_use(spec)
    sentences = [
        tr(
            "The time-varying reproduction number Rt was estimated by the method of Cori et al. "
            "(2013), over sliding windows of {days} days."
        ).format(days=spec.window)
    ]
    if serial.probabilities:
        sentences.append(tr("The serial interval's probabilities were given day by day."))
    else:
        text = tr(
            "The serial interval had a shifted gamma distribution, with a mean of {mean} days and "
            "a standard deviation of {sd}."
        )
        sentences.append(text.format(mean=number(serial.mean, 3), sd=number(serial.sd, 3)))
    if serial.uncertainty:
        text = tr("The intervals allow for an uncertainty of {sd} days in that mean.")
        sentences.append(text.format(sd=number(serial.uncertainty, 2)))
    return " ".join(sentences)
