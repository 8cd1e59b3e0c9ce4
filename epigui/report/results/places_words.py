"""What is said about many places: the answer, the reasons for doubt, and the method."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from epigui.core.base.messages import Message, listing, mark, message, number, phrase, titled, tr
from epigui.core.estimators.spec import FitResult
from epigui.core.estimators.verdict import SOUND
from epigui.core.forecasting.spec import Backtest, Forecast
from epigui.core.monitoring.spec import Monitor, Rt
from epigui.core.places.planning import given_population
from epigui.core.places.spec import Places, SingleResult, about
from epigui.core.places.verdicts import mere_remarks
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.report.results.forecast_titles import forecaster_title
from epigui.report.results.method_sentences import (
    estimator_sentence,
    forecaster_sentence,
    rt_sentences,
)
from epigui.report.results.places_rows import LEVEL_TITLES, Row, measures_of, ranked

_FEW = 12  # With more places, only the gravest reason of each is spelt out.
_MOST_ALIKE = 3
_MEANINGS = {
    "guided": mark("A guided fit's R at the start is that of the week that begins at “From”."),
    "forecast": mark("A forecast's median and range are those of its last date alone."),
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


def headline(rows: Sequence[Row]) -> list[str]:
    """The answer, whose numbers are of sound results alone; then how many have each verdict."""
    counts, sentences = Counter(row.level for row in rows), []
    if not counts[SOUND]:
        sentences.append(tr("No result passed every check."))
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
            sentences.append(text)
        elif sound:
            value = measure.text(sound[0].estimates[measure])
            text = tr("{measure}: {value} in {place}, the only sound result that gives it.")
            sentences.append(text.format(measure=measure.title, value=value, place=sound[0].name))
    tally = (titled(tr(LEVEL_TITLES[key]), str(counts[key])) for key in LEVEL_TITLES if counts[key])
    return [*sentences, ". ".join(tally) + "."]


def table_note(rows: Sequence[Row]) -> str:
    kinds = (
        "guided" if isinstance(row.result, FitResult) and row.result.guided else kind_of(row.result)
        for row in rows
        if row.result
    )
    meanings = [tr(_MEANINGS[kind]) for kind in dict.fromkeys(kinds) if kind in _MEANINGS]
    general = tr("In brackets are 95% intervals. An unusable result shows no number.")
    return " ".join([general, *meanings])


def _by_text(said: Iterable[tuple[str, Message]]) -> list[tuple[Message, list[str]]]:
    """Each once, with the places that it is true of."""
    found: dict[str, tuple[Message, list[str]]] = {}
    for name, one in said:
        found.setdefault(one.text, (one, []))[1].append(name)
    return list(found.values())


def reasons_at(rows: Sequence[Row], level: str) -> tuple[Message, ...]:
    most = None if len(rows) <= _FEW else 1
    said = ((row.name, why) for row in rows if row.level == level for why in row.reasons[:most])
    return tuple(about(names, why, phrase(LEVEL_TITLES[level])) for why, names in _by_text(said))


def _notes(result: Places, notes_of: Callable[[SingleResult], Sequence[Message]]) -> list[Message]:
    """Of many that differ only in a date or a number, the first stands for the rest."""
    singles, notes = result.items(), []
    by_wording: dict[str, list[tuple[Message, list[str]]]] = {}
    for note, names in _by_text((name, note) for name, one in singles for note in notes_of(one)):
        by_wording.setdefault(note.template, []).append((note, names))
    for alike in by_wording.values():
        shown = alike if len(alike) <= _MOST_ALIKE else alike[:1]
        notes += [one if len(names) == len(singles) else about(names, one) for one, names in shown]
        if len(shown) < len(alike):
            text = mark("{note} There are {count} more such notes, each in its place's own result.")
            notes[-1] = message(notes[-1].code, text, note=notes[-1], count=len(alike) - 1)
    return notes


def remarks(result: Places) -> tuple[Message, ...]:
    return tuple(_notes(result, mere_remarks))


def changes_to_data(result: Places) -> tuple[Message, ...]:
    return tuple(_notes(result, lambda one: one.spec.data.steps))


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
    analyses = set() if result.spec.column else {_settings(one) for _, one in result.items()}
    if len(analyses) > 1:
        yield message(
            "other_analyses",
            "These results are of {count} different analyses, so they may differ by method and "
            "not only by outbreak.",
            count=len(analyses),
        )


def _settings(result: SingleResult) -> str:
    """What the analysis was, in words that hold for any place."""
    sentences = []
    if isinstance(result, FitResult):
        sentences.append(estimator_sentence(result.spec))
        if result.guided and result.guided.sampled:
            sentences.append(tr("The posterior was sampled by Hamiltonian Monte Carlo."))
    if isinstance(result, Monitor):
        sentences.append(tr("Daily rates were found from the counts, and averaged by wave."))
    rt = result.rt if isinstance(result, Monitor) else result
    if isinstance(rt, Rt):
        sentences.append(rt_sentences(rt.spec))
    if isinstance(result, Forecast | Backtest):
        days = result.spec.horizon * (7 if result.spec.settings.weekly else 1)
        text = (
            tr("The forecasts reach {days} days ahead.")
            if isinstance(result, Forecast)
            else tr("Forecasts of up to {days} days were scored against the counts that followed.")
        )
        sentences.append(text.format(days=days))
    if isinstance(result, Forecast):
        sentences.append(forecaster_sentence(result.spec.forecaster))
    if isinstance(result, Forecast) and result.spec.fit:
        sentences.append(_settings(result.spec.fit))
    return " ".join(sentences)


def method_text(result: Places) -> str:
    if result.spec.column:
        opening = tr(
            "Each place was analysed by itself, with its own counts, start and checks. Nothing "
            "was pooled between places."
        )
    else:
        opening = tr("Each result was computed by itself. Nothing is pooled between them.")
    return " ".join([opening, *dict.fromkeys(_settings(one) for _, one in result.items())])
