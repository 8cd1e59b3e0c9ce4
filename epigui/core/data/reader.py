"""The one reader. It weighs whole readings of a source, and takes one only if it is the best."""

import heapq
from dataclasses import dataclass, replace
from itertools import count

from epigui.core.base.messages import InputError, Message, joined, phrase, require_one_of, tr
from epigui.core.base.units import TIME_UNITS
from epigui.core.data.assembly import assembled, count_layouts
from epigui.core.data.cleaning import cleaned, cut, with_active
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset, Finding
from epigui.core.data.evidence import CLEAR, CLOSE, Fork, Ledger, OpenChoice
from epigui.core.data.layout import Layout
from epigui.core.data.quality import GUESS, RIVAL
from epigui.core.data.request import (
    ACTIVE,
    CALENDARS,
    DATE_ORDERS,
    DECIMALS,
    LAYOUTS,
    LEVELS,
    WEEKS,
    ColumnChoice,
    DataRequest,
)
from epigui.core.data.roles import recognised_columns
from epigui.core.data.source import Source
from epigui.core.data.statement import totals
from epigui.core.data.times import parse_time
from epigui.core.models.series import STANDARD_FLOWS

MOST_CANDIDATES = 6
_MOST_READINGS = 24
# These show that a reading is not the file's. Any other error is a fault in the file.
_IMPOSSIBLE = ("no_counts", "no_values", "not_dates")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A way to read the source, and the request that asks for it."""

    words: Message
    request: DataRequest
    data: Dataset


@dataclass(frozen=True, eq=False)
class Weighing:
    """Data or a problem. Beside data, the first candidate is the reading that was taken."""

    data: Dataset | None
    problem: InputError | None
    candidates: tuple[Candidate, ...]
    layouts: list[Layout]

    def taken(self, advice: str = "") -> Dataset:
        """The data, or else the problem is raised, with the advice as its note."""
        if self.problem:
            if advice:
                self.problem.add_note(advice)
            raise self.problem
        assert self.data
        return self.data


@dataclass(eq=False)
class _Reading:
    ledger: Ledger
    layouts: list[Layout]
    data: Dataset | None = None  # Before the window and the remedies.
    columns: tuple[ColumnChoice, ...] = ()
    problem: InputError | None = None

    @property
    def doubt(self) -> float:
        is_impossible = self.problem is not None and self.problem.code in _IMPOSSIBLE
        return self.ledger.doubt + 1.5 * CLEAR * is_impossible


def read(source: Source, request: DataRequest) -> Dataset:
    return weigh(source, request, with_previews=False).taken()


def weigh(source: Source, request: DataRequest, with_previews: bool = True) -> Weighing:
    try:
        _check(request)
    except InputError as error:
        return Weighing(None, error, (), [])
    best, *rivals = _likely_readings(source, request)
    if best.problem and not (isinstance(best.problem, OpenChoice) and _are_close(best, rivals)):
        previews = _previews(source, request, best.problem) if with_previews else ()
        return Weighing(None, best.problem, previews, best.layouts)
    try:
        if not rivals:
            return Weighing(_finished(best, request), None, (), best.layouts)
        return _contested(source, request, [best, *rivals])
    except InputError as error:
        return Weighing(None, error, (), best.layouts)


def _are_close(best: _Reading, rivals: list[_Reading]) -> bool:
    return bool(rivals) and rivals[0].doubt - best.doubt < CLOSE and rivals[0].data is not None


def _check(request: DataRequest) -> None:
    for what, value, known in (
        (tr("time unit"), request.time_unit, TIME_UNITS),
        (tr("date order"), request.date_order, DATE_ORDERS),
        (tr("decimal mark"), request.decimal, DECIMALS),
        (tr("layout"), request.layout, LAYOUTS),
        (tr("choice of levels"), request.levels, LEVELS),
        (tr("system of weeks"), request.weeks, WEEKS),
        (tr("calendar"), request.calendar, CALENDARS),
    ):
        if value is not None:
            require_one_of(what, value, known)


def _likely_readings(source: Source, request: DataRequest) -> list[_Reading]:
    """The best, then each that is not clearly worse and gives other numbers. Best-first search."""
    order = count()
    waiting: list[tuple[float, int, dict[str, int]]] = [(0.0, next(order), {})]
    readings: list[_Reading] = []
    limit = float("inf")
    while waiting and waiting[0][0] < limit and len(readings) < _MOST_READINGS:
        forced = heapq.heappop(waiting)[2]
        reading = _attempt(source, request, Ledger(forced))
        readings.append(reading)
        limit = min(limit, reading.doubt + CLEAR)
        before, so_far = dict(forced), 0.0
        for subject, fork in reading.ledger.forks.items():
            for way, option in enumerate(fork.options):
                if subject not in forced and way != fork.taken:
                    bound = so_far + option.doubt
                    heapq.heappush(waiting, (bound, next(order), before | {subject: way}))
            before[subject] = fork.taken
            so_far += fork.option.doubt
    best, *others = sorted(readings, key=lambda reading: reading.doubt)
    distinct = [best]
    for other in others:
        is_rival = other.doubt < limit and (other.data or isinstance(other.problem, OpenChoice))
        if is_rival and not any(_count_alike(other, known) for known in distinct):
            distinct.append(other)
    return distinct


def _count_alike(first: _Reading, second: _Reading) -> bool:
    if first.data and second.data:
        return same_counts(first.data, second.data)
    return str(first.problem) == str(second.problem)


def _attempt(source: Source, request: DataRequest, ledger: Ledger) -> _Reading:
    reading = _Reading(ledger, [])
    try:
        reading.layouts = count_layouts(source, request, ledger)
        request = _with_flows_for_active(request, reading.layouts)
        reading.data, reading.columns = assembled(source, reading.layouts, request)
    except InputError as error:
        reading.problem = error
    return reading


def _derived_active(request: DataRequest, layouts: list[Layout]) -> ColumnChoice | None:
    if any(layout.table.find(ACTIVE) is not None for layout in layouts):
        return None
    return next((choice for choice in request.columns or () if choice.column == ACTIVE), None)


def _with_flows_for_active(request: DataRequest, layouts: list[Layout]) -> DataRequest:
    """Active cases come from the flows, whether or not those are wanted themselves."""
    if not _derived_active(request, layouts):
        return request
    own = [choice for choice in request.columns or () if choice.column != ACTIVE]
    found = recognised_columns([layout.at_place(request.where) for layout in layouts])
    roles = set(STANDARD_FLOWS) - {choice.role for choice in own}
    return replace(request, columns=(*own, *(p.choice for p in found if p.choice.role in roles)))


def _finished(reading: _Reading, request: DataRequest, *warnings: Finding) -> Dataset:
    assert reading.data
    data = replace(reading.data, findings=(*warnings, *reading.data.findings))
    first, last = (
        None if text is None else parse_time(text, data.calendar)
        for text in (request.first, request.last)
    )
    data = cleaned(cut(data, first, last), request.steps)
    if not (active := _derived_active(request, reading.layouts)):
        return data
    data = with_active(data, active.role)
    if active.role not in data.roles:
        raise InputError(
            "no_active",
            "Active cases can be derived only from cases and recoveries "
            "that are counted from the start of the outbreak.",
        )
    wanted = {choice.role for choice in request.columns or ()}
    return data.only(wanted)


def _contested(source: Source, request: DataRequest, readings: list[_Reading]) -> Weighing:
    """A question if a rival is close; otherwise the best reading, with a warning."""
    best = readings[0]
    is_open = best.problem is not None or readings[1].doubt - best.doubt < CLOSE
    if is_open:
        readings = [one for one in readings if one.doubt - best.doubt < CLOSE]
    forks = [one.ledger.forks for one in readings]
    disputed = [
        subject
        for subject in {subject: 0 for own in forks for subject in own}
        if len({own[subject].taken for own in forks if subject in own}) > 1
    ]
    candidates: list[Candidate] = []
    for reading, own in zip(readings, forks, strict=True):
        for one in _candidates(source, request, reading, [own[s] for s in disputed if s in own]):
            if not any(same_counts(one.data, known.data) for known in candidates):
                candidates.append(one)
    asked = [next(own[s] for own in forks if s in own) for s in disputed]
    has_open_choice = any(reading.problem for reading in readings)
    if is_open and (len(candidates) > 1 or has_open_choice):
        question = InputError.saying(asked[0].question)
        return Weighing(None, question, tuple(candidates[:MOST_CANDIDATES]), best.layouts)
    if len(candidates) < 2:
        return Weighing(_finished(best, request), None, (), best.layouts)
    data = _finished(best, request, *_warnings(best, asked, candidates[1]))
    is_doubted = any(finding.code in (RIVAL, "kind") for finding in data.findings)
    return Weighing(
        data, None, tuple(candidates[:MOST_CANDIDATES]) if is_doubted else (), best.layouts
    )


def _warnings(best: _Reading, forks: list[Fork], rival: Candidate) -> list[Finding]:
    assert best.data
    other = phrase("The other reading gives {totals}.", totals=totals(rival.data))
    found = []
    for fork in forks:
        text = joined([fork.question, other] if len(forks) == 1 else [fork.question], " ")
        code = "kind" if fork.question.code == "kind" else RIVAL
        role = fork.role if fork.role in best.data.roles else best.data.roles[0]
        found.append(Finding(replace(text, code=code), role))
    return found


def _answered(
    request: DataRequest, columns: tuple[ColumnChoice, ...], forks: list[Fork]
) -> DataRequest:
    for fork in forks:
        if "columns" in fork.option.answer and request.columns is None:
            request = replace(request, columns=columns)  # Naming one must not drop the others.
        request = request.answered(fork.option.answer)
    return request


def _candidates(
    source: Source, request: DataRequest, reading: _Reading, forks: list[Fork]
) -> list[Candidate]:
    """Several if the reading ends in a choice of its own; none if it cannot be finished."""
    answered = _answered(request, reading.columns, forks)
    words = joined(list({fork.option.words.text: fork.option.words for fork in forks}.values()))
    if reading.problem:
        further = _previews(source, answered, reading.problem, or_the_last=True)
        return [replace(one, words=joined([words, one.words], ": ")) for one in further]
    # Read again, so that what is shown is what the answer gives.
    again = _attempt(source, answered, Ledger())
    try:
        return [Candidate(words, answered, _finished(again if again.data else reading, answered))]
    except InputError:
        return []


def _previews(
    source: Source, request: DataRequest, problem: InputError, or_the_last: bool = False
) -> tuple[Candidate, ...]:
    """What each answer to an open choice gives, if there are few. The last adds up all places."""
    options = problem.options if isinstance(problem, OpenChoice) else ()
    if len(options) > MOST_CANDIDATES:
        options = options[-1:] if or_the_last else ()
    found = []
    for option in options:
        answered = request.answered(option.answer)
        weighing = weigh(source, answered, with_previews=False)
        if weighing.data:
            found.append(Candidate(option.words, answered, weighing.data))
        elif weighing.candidates:  # A further question: its first answer stands for it.
            first = weighing.candidates[0]
            found.append(replace(first, words=joined([option.words, first.words], ": ")))
    return tuple(found)


def on_offer(source: Source, request: DataRequest, weighing: Weighing) -> tuple[Candidate, ...]:
    """Its candidates; or else what a column with an unknown header may count."""
    data = weighing.data
    guessed = [f.role for f in data.findings if f.code == GUESS] if data else []
    if weighing.candidates or not (data and guessed):
        return weighing.candidates
    choice = ColumnChoice(guessed[0], data.get(guessed[0]).column)
    others = [ColumnChoice(s.role, s.column) for s in data.series if s.role != choice.role]
    found = []
    for role in dict.fromkeys((choice.role, "deaths", "I")):
        answered = replace(request, columns=(ColumnChoice(role, choice.column), *others))
        if said := weigh(source, answered, with_previews=False).data:
            title = (
                phrase("People ill at that time (I)")
                if role == "I"
                else phrase(STANDARD_FLOWS[role])
            )
            found.append(Candidate(title, answered, said))
    return tuple(found)
