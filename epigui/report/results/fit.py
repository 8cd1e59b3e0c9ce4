"""A fit, described in tables and sentences."""

import math
from dataclasses import replace

from epigui.core.base.messages import listing, number, tr
from epigui.core.estimators.methods import METHODS
from epigui.core.estimators.spec import Estimate, FitResult
from epigui.core.groups.groups import name_and_group
from epigui.core.likelihoods.kinds import LIKELIHOODS
from epigui.core.models.model import POPULATION
from epigui.core.models.quantities import Aspect
from epigui.core.models.splitting import contact_parameters
from epigui.report.blocks import Document, Notices, Paragraph, Table, Value
from epigui.report.results.data import moment_text, notes_block, reading_paragraph, series_title
from epigui.report.results.fit_figures import (
    compartment_figure,
    curve_figures,
    innovation_table,
    path_figures,
    profile_figures,
    residual_figure,
)
from epigui.report.results.fit_sheets import (
    OPTIONAL_SHEETS,
    fit_sheets,
    fixed_values,
    other_findings,
)
from epigui.report.results.groups import group_blocks, model_sketch, unit_of
from epigui.report.results.method_sentences import (
    estimator_sentence,
    fitted_data_sentence,
    likelihood_sentence,
    noise_sentence,
)
from epigui.report.results.posterior import posterior_blocks
from epigui.report.results.simulation import solver_sentence
from epigui.report.results.verdict import harmless_warnings, reasons_block, verdict_sentence


def _digits(estimate: Estimate) -> int:
    """Enough significant figures to tell the ends of the interval apart."""
    if not (estimate.value and estimate.se):
        return 4
    return min(max(math.ceil(math.log10(estimate.value / estimate.se)) + 2, 3), 8)


def _rounded(value: float | None, digits: int) -> str:
    """Whole digits too, where the error makes them meaningless."""
    is_finite = value is not None and math.isfinite(value)
    return number(float(f"{value:.{digits}g}") if is_finite else value, digits)


def meaning_text(meaning: str, is_initial_value: bool) -> str:
    if is_initial_value:
        return tr("{compartment} at the start").format(compartment=tr(meaning))
    return tr(meaning)


def interval_text(estimate: Estimate) -> str:
    if estimate.lower is None and estimate.upper is None:
        return "–"
    low, high = (_rounded(end, _digits(estimate)) for end in (estimate.lower, estimate.upper))
    if estimate.lower is None or estimate.upper is None:
        return (tr("below {high}") if estimate.lower is None else tr("above {low}")).format(
            low=low, high=high
        )
    return tr("{low} to {high}").format(low=low, high=high)


def _interval_title(result: FitResult) -> str:
    if result.posterior:
        return tr("95% credible interval")
    # A filter's rates start from a prior, and its interval is of neither kind exactly.
    return (
        tr("95% confidence interval") if result.spec.method in ("ls", "mle") else tr("95% interval")
    )


def estimates_table(result: FitResult) -> Table:
    unit = result.spec.data.time_unit
    estimates = result.estimates | result.derived
    rows = [
        (
            e.label,
            tr("{meaning} from {time}").format(meaning=tr(e.meaning), time=e.since)
            if e.since
            else meaning_text(e.meaning, result.spec.model.is_a(Aspect.INITIAL_VALUE, name)),
            _rounded(e.value, _digits(e)) + ("" if result.verdict.is_usable else "*"),
            _rounded(e.se, 2),
            interval_text(e),
            unit_of(result.spec.model, name, e.unit, unit),
        )
        for name, e in estimates.items()
    ]
    model = result.spec.model
    # The remainder follows from the other initial values, so it is as uncertain as they are.
    is_uncertain = {POPULATION, *model.compartment_names} & {
        name_and_group(n)[0] for n in result.estimates
    }
    rest = {model.susceptible} - set(result.spec.fixed) if is_uncertain else set()
    fixed = [
        f"{result.spec.model.label(n)} = {number(v, 6)}"
        for n, v in fixed_values(result).items()
        if n not in rest
    ]
    note = tr("Not estimated: {values}.").format(values=listing(fixed, 100))
    if any(e.lower is None for e in estimates.values()):
        note += " " + tr("A dash: fixed by assumption, at a bound, or not determined by the data.")
    if not result.verdict.is_usable:
        note = "* " + tr("Of an unusable fit: not to be relied on.") + " " + note
    error = tr("Posterior SD") if result.posterior else tr("SE")
    interval = _interval_title(result)
    columns = tr("Symbol"), tr("Meaning"), tr("Estimate"), error, interval, tr("Unit")
    caption = tr("Estimates of the {model} model ({method}), with 95% intervals").format(
        model=model.title, method=result.spec.method_title
    )
    table = Table(tr("Estimates"), columns, rows, note, (2, 3, 4), key="estimates", caption=caption)
    if truth := result.spec.data.truth:
        known = (truth.values | truth.derived).get
        return replace(
            table,
            columns=(*columns[:2], tr("Truth"), *columns[2:]),
            rows=[(*r[:2], known(n), *r[2:]) for n, r in zip(estimates, rows, strict=True)],
            numeric=(2, 3, 4, 5),
        )
    return table


def quality_table(result: FitResult) -> Table:
    scores = {"AIC": result.aic, "BIC": result.bic, "WAIC": result.waic}
    rows: list[tuple[Value, ...]] = [
        (
            tr("Log-likelihood"),
            f"{result.loglik:,.3f}" + (f" ± {result.loglik_se:.3f}" if result.loglik_se else ""),
        ),
        *((name, f"{value:,.2f}") for name, value in scores.items() if value is not None),
        (tr("Sum of squared errors"), number(result.sse, 6)),
    ]
    for one in result.residuals:
        name = series_title(result.spec.data, one.role)
        rows += [(f"R², {name}", one.r2), (f"RMSE, {name}", one.rmse)]
    rows.append((tr("Data points"), f"{result.observations:,}"))
    caption = tr("Goodness of fit of the {model} model").format(model=result.spec.model.title)
    return Table(
        tr("Quality of the fit"),
        (tr("Measure"), tr("Value")),
        rows,
        numeric=(1,),
        key="quality",
        caption=caption,
    )


def headline(result: FitResult) -> str:
    r0 = result.derived["R0"]
    if not result.verdict.is_usable:
        return verdict_sentence(result)
    if r0.value is None:
        return tr("R₀ is not defined for this model at these values.")
    model, value = result.spec.model, number(r0.value, _digits(r0))
    estimated = {name_and_group(name)[0] for name in result.estimates}
    own = [p.name for p in model.parameters if p.name not in contact_parameters(model)]
    assumed = [
        name
        for name in result.values
        if name_and_group(name)[0] in own and name not in result.estimates
    ]
    given = listing(f"{model.label(name)} = {number(result.values[name])}" for name in assumed)
    if not estimated & set(model.parameter_names[:-1]):
        text = tr("R₀ is {value}, as the fixed rates imply.")
    elif r0.lower is None:
        text = tr("R₀ is not determined by these data and settings.")
    elif assumed:
        text = tr("R₀ is estimated at {value} (95% interval {interval}), assuming {given}.")
    else:
        text = tr("R₀ is estimated at {value} (95% interval {interval}).")
    text = text.format(value=value, interval=interval_text(r0), given=given)
    if result.paths or model.varies_in_time:
        text = tr("At the start:") + " " + text
    return f"{text} {verdict_sentence(result)}"


def _interval_sentence(result: FitResult) -> str:
    spec = result.spec
    if chains := result.posterior:
        return tr(
            "Estimates are posterior means with central 95% intervals, from {chains} Metropolis–"
            "Hastings chains of {draws} draws each after warm-up, with a thinning of {thinning}; "
            "{share} of proposals were accepted. The log-likelihood and residuals are those of one "
            "central draw."
        ).format(
            chains=len(chains.chains),
            draws=f"{chains.chains.shape[1]:,}",
            thinning=chains.thinning,
            share=f"{chains.acceptance:.0%}",
        )
    if METHODS[spec.method].is_filter:
        return tr(
            "Intervals come from the filter's covariance on the log scale, and bands from its "
            "smoother."
        )
    if spec.intervals == "bootstrap":
        return tr("Intervals are percentiles of {count} parametric bootstrap fits.").format(
            count=spec.replicates
        )
    if spec.intervals == "profile":
        return tr(
            "Parameters have profile-likelihood intervals; derived quantities and bands use the "
            "delta method."
        )
    return tr(
        "Intervals come from the curvature at the best fit, on the log scale, and by the delta "
        "method for derived quantities and bands."
    )


def method_text(result: FitResult) -> str:
    spec = result.spec
    start = tr("The initial state is that of {start}.")
    sentences = [estimator_sentence(spec)]
    if not METHODS[spec.method].is_filter:
        sentences.append(likelihood_sentence(result))
    sentences += [noise_sentence(result), start.format(start=moment_text(spec.data, result.start))]
    if LIKELIHOODS[result.likelihood].has_process_noise or METHODS[spec.method].is_filter:
        sentences.append(
            tr(
                "Residuals, R² and the prediction band are of each observation predicted from "
                "those before it."
            )
        )
    else:
        sentences.append(solver_sentence(spec.solver, spec.step))
    if result.starts_tried:
        text = tr("{agreeing} of {tried} searches from different starting values reached this fit.")
        sentences.append(text.format(agreeing=result.starts_agreeing, tried=result.starts_tried))
    assumed = tr("The intervals assume that the model, the noise and the fixed values are right.")
    return " ".join([*sentences, _interval_sentence(result), assumed])


def describe_by_hand(result: FitResult) -> Document:
    result = result.by_group
    spec, data = result.spec, result.spec.data
    return Document(
        tr("{model} model fitted to {data}").format(model=spec.model.title, data=data.title),
        (
            Paragraph(headline(result)),
            reasons_block(result),
            estimates_table(result),
            *curve_figures(result),
            *path_figures(result),
            quality_table(result),
            *posterior_blocks(result),
            *profile_figures(result),
            residual_figure(result),
            *innovation_table(result),
            compartment_figure(result),
            model_sketch(spec.model),
            *group_blocks(spec.model),
            Paragraph(f"{fitted_data_sentence(result)} {method_text(result)}", tr("Method")),
            reading_paragraph(data),
            Notices(data.steps, tr("Changes to the data")),
            notes_block(
                (*data.notes, *other_findings(result), *result.notes, *harmless_warnings(result)),
                tr("Notes"),
            ),
        ),
        fit_sheets(result),
        spec.seed,
        OPTIONAL_SHEETS,
    )
