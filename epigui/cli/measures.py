"""The what-if options of `epigui forecast`."""

from argparse import Namespace

from epigui.cli.parsing import Parser, number
from epigui.core.base.messages import InputError, tr
from epigui.core.data.dataset import Dataset
from epigui.core.data.times import parse_time
from epigui.core.forecasting.capacity import usual_capacity_role
from epigui.core.forecasting.spec import CLOSURE, CUT, VACCINATION, Capacity, Measure

_Timed = tuple[
    float, str
]  # A share, and its times as written: only the data tell how to read them.


def _share(text: str) -> float:
    return number(text.strip().removesuffix("%")) / 100


def _timed(text: str) -> _Timed:
    percent, _, times = text.partition("@")
    return _share(percent), times


def _closure(text: str) -> tuple[str, _Timed]:
    what, _, times = text.partition("@")
    setting, equals, percent = what.partition("=")
    return setting.strip(), (_share(percent) if equals else 1.0, times)


def _capacity(text: str) -> tuple[str, float]:
    series, _, level = text.rpartition("=")
    return series.strip(), number(level)


def add_measure_options(parser: Parser) -> None:
    parser.add_repeated(
        "--cut",
        "PERCENT[@T[:T]]",
        _timed,
        tr("what if transmission is cut by this much, from one day to another (default: for good)"),
    )
    parser.add_repeated(
        "--vaccinate",
        "PERCENT[@T[:T]]",
        _timed,
        tr("what if so many are vaccinated (default: in the next 30 days)"),
    )
    parser.add_argument(
        "--efficacy", type=float, metavar="E", help=tr("of the vaccine, 0 to 1 (default 0.9)")
    )
    parser.add_repeated(
        "--close",
        "SETTING[=PERCENT][@T[:T]]",
        _closure,
        tr("what if the contacts at school, work, home or other are cut"),
    )
    parser.add_argument(
        "--capacity",
        type=_capacity,
        metavar="[SERIES=]N",
        help=tr("give the chance and date of passing this level"),
    )


def has_measures(arguments: Namespace) -> bool:
    return bool(arguments.cut or arguments.vaccinate or arguments.close)


def _times(text: str, data: Dataset) -> tuple[float | None, float | None]:
    """Either may be left out, as in "@:2020-12-31"."""
    start, end = (
        parse_time(part.strip(), data.calendar) if part.strip() else None
        for part in text.partition(":")[::2]
    )
    return start, end


def measures_of(arguments: Namespace, data: Dataset) -> tuple[Measure, ...]:
    if arguments.efficacy is not None and not arguments.vaccinate:
        raise InputError("usage", "--efficacy belongs to --vaccinate.")
    efficacy = Measure.efficacy if arguments.efficacy is None else arguments.efficacy
    return (
        *(Measure(CUT, share, *_times(times, data)) for share, times in arguments.cut),
        *(
            Measure(VACCINATION, share, *_times(times, data), efficacy=efficacy)
            for share, times in arguments.vaccinate
        ),
        *(
            Measure(CLOSURE, share, *_times(times, data), setting)
            for setting, (share, times) in arguments.close
        ),
    )


def capacity_of(arguments: Namespace, data: Dataset) -> Capacity | None:
    if arguments.capacity is None:
        return None
    series, level = arguments.capacity
    return Capacity(series or usual_capacity_role(data), level)
