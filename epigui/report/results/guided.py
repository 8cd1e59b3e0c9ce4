"""A guided fit, described: the answer, how far to trust it, and what it rests on."""

import re
from collections.abc import Iterator, Sequence

from epigui.core.base.messages import listing, mark, number, tr
from epigui.core.base.units import unit_text
from epigui.core.data.dataset import role_title
from epigui.core.diseases.knowledge import FATALITY, RHO, STAGES, Known, is_share
from epigui.core.estimators.spec import Crossing, Estimate, FitResult, Guidance, GuidedAnswer
from epigui.core.models.model import POPULATION
from epigui.report.blocks import Block, Document, Notices, Paragraph, Table
from epigui.report.results.data import moment_text, notes_block, reading_paragraph
from epigui.report.results.fit_figures import compartment_figure, residual_figure
from epigui.report.results.fit_sheets import OPTIONAL_SHEETS
from epigui.report.results.groups import model_sketch
from epigui.report.results.guided_figures import infections_figure, r_figure, series_figure
from epigui.report.results.guided_sheets import guided_sheets
from epigui.report.results.method_sentences import (
    estimator_sentence,
    fitted_data_sentence,
    noise_sentence,
)
from epigui.report.results.verdict import reasons_block, verdict_sentence
from epigui.report.rounding import with_interval

_CLEAR = 0.9  # A probability from which growth or decline is stated.
_SURE = 0.975
_MOST_CROSSINGS = 12
_WEEKDAYS = (
    *(mark("Monday"), mark("Tuesday"), mark("Wednesday"), mark("Thursday")),
    *(mark("Friday"), mark("Saturday"), mark("Sunday")),
)


def _when(result: FitResult, time: float) -> str:
    return moment_text(result.spec.data, time)


def guided_headline(result: FitResult, answer: GuidedAnswer) -> str:
    if not result.verdict.is_usable:
        return verdict_sentence(result)
    return f"{r_sentences(result, answer)} {verdict_sentence(result)}"


def r_sentences(result: FitResult, answer: GuidedAnswer) -> str:
    (first, first_interval), (now, now_interval) = (
        with_interval(result.derived[name]) for name in ("R0", "R_now")
    )
    text = tr(
        "R was {first} at the start (95% interval {first_interval}) and is {now} now "
        "({now_interval})."
    ).format(first=first, first_interval=first_interval, now=now, now_interval=now_interval)
    if answer.probability_growing >= _CLEAR:
        is_sure = answer.probability_growing >= _SURE
        course = (
            tr("Infections are growing.") if is_sure else tr("Infections are probably growing.")
        )
    elif answer.probability_growing <= 1 - _CLEAR:
        is_sure = answer.probability_growing <= 1 - _SURE
        course = (
            tr("Infections are falling.") if is_sure else tr("Infections are probably falling.")
        )
    else:
        course = tr("Whether infections are growing cannot be told yet.")
    return f"{text} {course}"


def _title(estimate: Estimate) -> str:
    meaning, label = tr(estimate.meaning), role_title(estimate.label)
    if of_series := re.fullmatch(r"(k|ρ)[(_](\w+)\)?", estimate.label):
        meaning, label = f"{meaning} {of_series[1]}", role_title(of_series[2])
    if (estimate.unit == "days" and label) or of_series:
        return tr("{meaning} ({series})").format(meaning=meaning, series=label)
    return f"{meaning} {label}".strip()


def _unit(result: FitResult, estimate: Estimate) -> str:
    own = {"days": tr("days"), "daily": tr("per day")}
    return own.get(estimate.unit) or unit_text(estimate.unit, result.spec.data.time_unit)


def _row(result: FitResult, estimate: Estimate, title: str = "") -> tuple[str, ...]:
    return (title or _title(estimate), *with_interval(estimate), _unit(result, estimate))


def _crossing_row(result: FitResult, one: Crossing) -> tuple[str, ...]:
    if one.latest is None:
        title = tr("R probably fell below 1") if one.is_fall else tr("R probably rose above 1")
        since = tr("from {time} on").format(time=_when(result, one.earliest))
        return title, _when(result, one.time), since, ""
    ends = tr("{low} to {high}").format(
        low=_when(result, one.earliest), high=_when(result, one.latest)
    )
    title = tr("R fell below 1") if one.is_fall else tr("R rose above 1")
    return title, _when(result, one.time), ends, ""


def _rests_on(result: FitResult, answer: GuidedAnswer) -> str:
    if result.spec.guidance and result.spec.guidance.survey:
        return tr("The infections rest on the survey of antibodies.")
    if FATALITY in answer.used and FATALITY in answer.implied and answer.implied[FATALITY].value:
        return tr(
            "The infections and the deaths per infection rest on what was known of the share "
            "reported and of fatality; the counts fix only the deaths per reported case."
        )
    if RHO in answer.assumed or FATALITY in answer.assumed:
        return tr(
            "The infections rest on the assumed share reported, which the counts cannot tell."
        )
    return ""


def answer_table(result: FitResult, answer: GuidedAnswer) -> Table:
    derived = dict(result.derived)
    start = tr("R in the week from {time}").format(time=_when(result, answer.take_off))
    now = tr("R on {time}").format(time=_when(result, result.times[-1]))
    rows = [_row(result, derived.pop("R0"), start), _row(result, derived.pop("R_now"), now)]
    rows += [_crossing_row(result, one) for one in answer.crossings[:_MOST_CROSSINGS]]
    rows.append(_row(result, derived["growth_rate"], tr("Growth rate now")))
    if not 1 - _CLEAR < answer.probability_growing < _CLEAR:
        rows += [_row(result, e) for name, e in derived.items() if name != "growth_rate"]
    rows += [_row(result, e) for e in answer.implied.values() if e.value is not None]
    notes = [_rests_on(result, answer)]
    if answer.last_informed < result.times[-1]:
        text = tr("Most of those infected after {time} are not counted yet, so R now is less sure.")
        notes.insert(0, text.format(time=_when(result, answer.last_informed)))
    if (more := len(answer.crossings) - _MOST_CROSSINGS) > 0:
        notes.append(tr("Later crossings of 1, not listed: {count}.").format(count=more))
    is_unsteady = any(warning.code == "unsteady" for warning in result.warnings)
    if (answer.probability_constant or 0) >= 0.5 and not is_unsteady:
        notes.append(tr("The data show no change in transmission."))
    columns = "", tr("Estimate"), tr("95% credible interval"), tr("Unit")
    return Table(
        tr("The answer"),
        columns,
        rows,
        " ".join(filter(None, notes)),
        (1, 2),
        key="answer",
        caption=tr(
            "The reproduction number R and derived quantities, by a guided fit of the {model} model"
        ).format(model=result.spec.model.title),
    )


def estimated_table(result: FitResult) -> Table:
    rows = [_row(result, estimate) for estimate in result.estimates.values()]
    columns = "", tr("Estimate"), tr("95% credible interval"), tr("Unit")
    note = "" if result.verdict.is_usable else tr("Of an unusable fit: not to be relied on.")
    return Table(
        tr("Estimated from the data"),
        columns,
        rows,
        note,
        (1, 2),
        key="estimates",
        caption=tr(
            "Parameters that the guided fit estimated from the data, with 95% credible intervals"
        ),
    )


def known_text(name: str, known: Known) -> str:
    factor, sign = (100, "%") if is_share(name) else (1, "")
    mean, sd = (number(factor * value, 3) + sign for value in (known.mean, known.sd))
    return f"{mean} ± {sd}" if known.sd else mean


def known_tables(
    disease: str, rows: Sequence[tuple[str, ...]], sources: Sequence[tuple[str, str]]
) -> list[Table]:
    known = Table(
        tr("What was known"),
        (disease, tr("Value"), tr("Unit"), tr("Source")),
        rows,
        tr("These are assumptions, not estimates. Their uncertainty is in every interval."),
        (1,),
        key="known",
        caption=tr("What was assumed of the disease and its reporting"),
    )
    caption = tr("The sources of the values assumed for the disease")
    cited = Table(tr("Sources"), ("", ""), sources, key="sources", caption=caption)
    return [table for table in (known, cited) if table.rows]


def _known_blocks(result: FitResult, guidance: Guidance, answer: GuidedAnswer) -> list[Table]:
    """Each value as it went into the fit, with where it came from."""
    rows, sources = [], list[tuple[str, str]]()

    def origin(name: str, known: Known | None) -> str:
        if known and known.source:
            sources.append((f"[{len(sources) + 1}]", known.source))
            return f"[{len(sources)}]"
        given = (*guidance.knowledge.values, *result.spec.fixed, *result.spec.priors)
        is_given = name in given or (name == RHO and guidance.survey is not None)
        return tr("Given") if is_given else tr("A default")

    for name, estimate in (answer.assumed | result.estimates).items():
        if known := answer.used.get(name):
            value = known_text(name, known)
        elif name in answer.assumed:
            value = next(filter(None, with_interval(estimate)[::-1]))
        else:
            continue
        rows.append((_title(estimate), value, _unit(result, estimate), origin(name, known)))
    if stages := guidance.knowledge.values.get(STAGES):
        rows.append((tr("Stages of each period"), number(stages.mean), "", origin(STAGES, stages)))
    if population := result.values.get(POPULATION):
        rows.append((tr("Population"), number(population, 9), tr("people"), ""))
    return known_tables(guidance.knowledge.title, rows, sources)


def _weekday_tables(result: FitResult, answer: GuidedAnswer) -> Iterator[Table]:
    if answer.weekdays and result.spec.data.calendar:
        rows = [
            (tr(day), *(f"{factors[i]:.2f}" for factors in answer.weekdays.values()))
            for i, day in enumerate(_WEEKDAYS)
        ]
        columns = "", *map(role_title, answer.weekdays)
        note = tr("Each day's counts as a multiple of the week's average.")
        yield Table(
            tr("Weekday pattern"),
            columns,
            rows,
            note,
            tuple(range(1, len(columns))),
            key="weekdays",
            caption=tr("The estimated pattern of reporting by day of the week"),
            is_detail=True,
        )


def guided_method(result: FitResult, answer: GuidedAnswer) -> str:
    spec = result.spec
    if answer.probability_constant is not None:
        change = tr(
            "Log transmission follows a random walk with daily noise, over whose sizes the result "
            "is averaged; constant transmission has probability {probability}."
        ).format(probability=f"{answer.probability_constant:.0%}")
    elif result.changes:
        times = listing(_when(result, time) for own in result.changes.values() for time in own)
        change = tr("Transmission changes on {times}, and has daily noise.").format(times=times)
    else:
        change = tr("Transmission is constant but for daily noise.")
    sentences = [
        estimator_sentence(spec),
        tr("The counts from {start} on were used.").format(
            start=_when(result, min(one.times[0] for one in result.residuals))
        ),
        noise_sentence(result),
        change,
        tr("The model's periods had Erlang distributions of shape {count}.").format(
            count=(spec.guidance or Guidance()).knowledge.stages
        ),
        tr("The number of unknowns was {count}, and of effective parameters {effective}.").format(
            count=answer.unknowns, effective=f"{answer.effective_parameters:.0f}"
        ),
    ]
    if sampled := answer.sampled:
        text = tr(
            "Estimates are posterior medians with central 95% intervals, from {chains} chains of "
            "Hamiltonian Monte Carlo with {draws} draws each (R-hat at most {rhat}, effective "
            "sample size at least {ess}). The Laplace approximation's band of R is {ratio} times "
            "as wide."
        ).format(
            chains=sampled.chains,
            draws=f"{sampled.draws:,}",
            rhat=f"{sampled.worst_rhat:.3f}",
            ess=f"{sampled.least_ess:,.0f}",
            ratio=f"{sampled.width_ratio:.2f}",
        )
    else:
        text = tr(
            "Estimates are posterior medians with central 95% intervals, by the Laplace "
            "approximation."
        )
    return " ".join([*sentences, text])


def describe_guided(result: FitResult, answer: GuidedAnswer) -> Document:
    spec, data = result.spec, result.spec.data
    guidance = spec.guidance or Guidance()
    series = [series_figure(result, curve.role) for curve in result.curves]
    usable: list[Block] = [*series]
    if result.verdict.is_usable:
        usable = [
            answer_table(result, answer),
            r_figure(result, answer),
            *series,
            infections_figure(result, answer),
        ]
    return Document(
        tr("Guided fit to {data}").format(data=data.title),
        (
            Paragraph(guided_headline(result, answer)),
            reasons_block(result),
            *usable,
            *([estimated_table(result)] if result.estimates and result.verdict.is_usable else []),
            *_known_blocks(result, guidance, answer),
            *_weekday_tables(result, answer),
            residual_figure(result),
            compartment_figure(result),
            model_sketch(spec.model, is_detail=True),
            Paragraph(
                f"{fitted_data_sentence(result)} {guided_method(result, answer)}", tr("Method")
            ),
            Notices(result.notes, tr("What the fit did"), caption=tr("Notes on the fit")),
            reading_paragraph(data),
            Notices(data.steps, tr("Changes to the data")),
            notes_block(data.notes, tr("Notes")),
        ),
        guided_sheets(result, answer),
        spec.seed,
        OPTIONAL_SHEETS,
    )
