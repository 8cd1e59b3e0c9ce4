"""A page's settings, applied to many places of the source that is open."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from epigui.core.base.progress import Part, Progress
from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.diseases.knowledge import Knowledge
from epigui.core.drafts.fit import FitDraft
from epigui.core.drafts.pages import Forecasting, Monitoring
from epigui.core.estimators.spec import FitSpec
from epigui.core.forecasting.spec import BacktestSpec
from epigui.core.models.model import POPULATION
from epigui.core.monitoring.spec import MonitorSpec, RtSpec, SerialInterval
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.places.planning import for_another_place, spec_for_each
from epigui.core.places.reading import is_at, read_places, with_known_populations
from epigui.core.places.spec import FitAndForecastSpec, Places, SingleSpec
from epigui.core.run import run

_READING = 0.15  # Its share of the progress.


@dataclass(frozen=True, eq=False)
class Place:
    data: Dataset
    knowledge: Knowledge | None  # Of the disease, which is the same everywhere.
    waves: tuple[float, ...] | None  # Only if the user gave them for this very place.
    is_in_view: bool  # The page's settings were made for it.


def fit_spec(draft: FitDraft, place: Place) -> FitSpec:
    if place.is_in_view:
        return draft.spec(place.data, place.knowledge)
    # Without them the draft suggests what suits this place, such as to estimate its population.
    sizes = (POPULATION, draft.model.susceptible)
    settings = {n: one for n, one in draft.settings.items() if not (n in sizes and one.is_fixed)}
    return for_another_place(replace(draft, settings=settings).spec(place.data, place.knowledge))


def monitor_spec(chosen: Monitoring, place: Place) -> MonitorSpec:
    return chosen.spec(place.data, place.waves, place.knowledge)


def rt_spec(chosen: Monitoring, place: Place) -> RtSpec:
    serial = monitor_spec(chosen, place).serial or SerialInterval()
    return RtSpec(place.data, serial, chosen.window, chosen.noise, place.knowledge)


def forecast_spec(chosen: Forecasting, place: Place) -> SingleSpec:
    spec = chosen.spec(place.data)
    if spec.fit is None:
        return spec
    fit = replace(spec.fit.spec, data=place.data)
    if not (place.is_in_view and same_counts(place.data, spec.fit.spec.data)):
        fit = for_another_place(fit)
    return FitAndForecastSpec(fit, replace(spec, fit=None))


def backtest_spec(chosen: Forecasting, place: Place) -> BacktestSpec:
    return chosen.backtest_spec(place.data, place.waves)


@dataclass(frozen=True, eq=False)
class PlacesOrder:
    """Places of the outbreak in view's source, read with its choices."""

    outbreaks: Outbreaks
    column: str
    names: tuple[str, ...]
    spec_of: Callable[[Place], SingleSpec]
    knowledge: Knowledge | None = None
    workers: int | None = None
    scheduler: str | None = None

    def run(self, progress: Progress) -> Places:
        in_view, column = self.outbreaks.current, self.column
        assert in_view
        source, request = in_view.reading.source, in_view.reading.request
        # The one in view comes last, so that it has the last word on its place.
        others = (
            o for o in self.outbreaks.items if o.reading.source is source and o is not in_view
        )
        known = [*others, in_view]
        places = read_places(source, request, column, self.names, Part(progress, 0, _READING))
        places = with_known_populations(places, request, known)
        own = {d: o for name, d in places.items() for o in known if is_at(o, request, column, name)}

        def spec_of(data: Dataset) -> SingleSpec:
            waves = own[data].waves_in_data if data in own else None
            return self.spec_of(Place(data, self.knowledge, waves, own.get(data) is in_view))

        spec = spec_for_each(places, spec_of, self.workers, self.scheduler)
        return run(spec, Part(progress, _READING, 1))
