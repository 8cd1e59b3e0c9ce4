"""What is said about many places: the answer, the reasons for doubt, and the method."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from epigui.core.base.messages import Message, listing, mark, message, number, titled, tr
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import SOUND
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.monitoring.disease import serial_in_use
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.planning import given_population
from epigui.core.places.spec import Places, SingleResult, about
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.report.results.forecast import forecaster_title
from epigui.report.results.places_rows import LEVEL_TITLES, Row, measures_of, ranked

_FEW = 12  # With more places, only the gravest reason of each is spelt out.
_MEANINGS = {
    "guided": mark("A guided fit's R at the start is that of the week after “From”."),
    "rt": mark("The latest Rt is that of the window that ends at “To”."),
    "monitor": mark("The last wave starts at “From”, and the latest Rt is that at “To”."),
    "forecast": mark("A forecast is made at “From”; its median and 95% range are for “To”."),
    "backtest": mark("A relative WIS below 1 beats the naive forecaster on new cases."),
}


def analysis_title(result: SingleResult) -> str:
    kind = tr(RESULT_KINDS[kind_of(result)].title)
    if isinstance(result, FitResult):
        spec = result.spec
        disease = [spec.guidance.knowledge.title] if spec.guidance else []
        return titled(kind, listing(filter(None, [spec.method_title, spec.model.title, *disease])))
    if isinstance(result, Forecast):
        return titled(kind, forecaster_title(result.spec.forecaster))
    return kind


def places_title(result: Places) -> str:
    names = list(result.outcomes)
    places = listing(names) if len(names) <= 3 else tr("{count} places").format(count=len(names))
    if not result.spec.column:
        return tr("Across outbreaks: {count} results").format(count=len(names))
    titles = [analysis_title(one) for _, one in result.items()[:1]]
    return " — ".join([*titles, places])


def name_heading(result: Places) -> str:
    return tr("Place") if result.spec.column else tr("Result")


def headline(rows: Sequence[Row]) -> str:
    """Its numbers are of sound results alone."""
    counts = Counter(row.level for row in rows)
    tally = (
        titled(tr(text), str(counts[key])) for key, text in LEVEL_TITLES.items() if counts[key]
    )
    sentences = [". ".join(tally) + "."]
    for measure in measures_of(rows)[:1]:
        sound = ranked([row for row in rows if row.level == SOUND], measure)
        if len(sound) > 1:
            text = tr(
                "{measure}, among the sound results: from {low} in {lowest} to {high} in {highest}."
            ).format(
                measure=measure.title,
                low=measure.text(sound[-1].estimates[measure]),
                lowest=sound[-1].name,
                high=measure.text(sound[0].estimates[measure]),
                highest=sound[0].name,
            )
            sentences.insert(0, text)
    if not counts[SOUND]:
        sentences.insert(0, tr("No result passed every check: read the reasons before using any."))
    return " ".join(sentences)


def table_note(rows: Sequence[Row]) -> str:
    kinds = (
        "guided" if isinstance(row.result, FitResult) and row.result.guided else kind_of(row.result)
        for row in rows
        if row.result
    )
    meanings = [tr(_MEANINGS[kind]) for kind in dict.fromkeys(kinds) if kind in _MEANINGS]
    general = tr("In brackets are 95% intervals. An unusable result shows no number.")
    return " ".join([general, *meanings])


def by_message(said: Iterable[tuple[str, Message]], count: int = 0) -> tuple[Message, ...]:
    """Each once, with the places that it is true of, unless those are all `count` of them."""
    found: dict[str, tuple[Message, list[str]]] = {}
    for name, one in said:
        found.setdefault(one.text, (one, []))[1].append(name)
    return tuple(one if len(names) == count else about(names, one) for one, names in found.values())


def reasons_at(rows: Sequence[Row], level: str) -> tuple[Message, ...]:
    most = None if len(rows) <= _FEW else 1
    own = (row for row in rows if row.level == level)
    return by_message((row.name, reason) for row in own for reason in row.reasons[:most])


def shared_warnings(result: Places) -> Iterator[Message]:
    """About the comparison itself."""
    specs = [one.spec for _, one in result.items()]
    sizes = {given_population(spec) or spec.data.population for spec in specs}
    is_given = all(map(given_population, specs))
    if result.spec.column and len(specs) > 1 and len(sizes) == 1 and is_given:
        yield message(
            "shared_population",
            "Every place was given the same population, {count}. The results hold only if each "
            "has about that many people.",
            count=number(sizes.pop()),
        )
    if len(analyses := dict.fromkeys(_settings(one) for _, one in result.items())) > 1:
        yield message(
            "other_analyses",
            "These results are of {count} different analyses, so they may differ by method and "
            "not only by outbreak.",
            count=len(analyses),
        )


def _settings(result: SingleResult) -> str:
    """What the analysis was, in words that hold for any place."""
    sentences = [analysis_title(result) + "."]
    rt = result.rt if isinstance(result, Monitor) else result
    if isinstance(rt, Rt):
        serial = serial_in_use(rt.spec)
        text = tr("Cori's method, with the serial interval's probabilities as given.")
        if not serial.probabilities:
            text = tr("Cori's method, with a serial interval of mean {mean} and sd {sd} days.")
        sentences.append(text.format(mean=number(serial.mean, 3), sd=number(serial.sd, 3)))
        sentences.append(tr("Rt over {days} days").format(days=rt.spec.window) + ".")
    if isinstance(result, Forecast | Backtest):
        days = result.spec.horizon * (7 if result.spec.settings.weekly else 1)
        sentences.append(titled(tr("Days ahead"), str(days)) + ".")
    if isinstance(result, Forecast) and result.spec.fit:
        sentences.append(_settings(result.spec.fit))
    return " ".join(sentences)


def method_text(result: Places) -> str:
    if result.spec.column:
        opening = tr(
            "Each place in “{column}” was analysed by itself, with its own counts, start and "
            "checks. Nothing is pooled between places."
        ).format(column=result.spec.column)
    else:
        opening = tr("Each result was computed by itself. Nothing is pooled between them.")
    return " ".join([opening, *dict.fromkeys(_settings(one) for _, one in result.items())])
