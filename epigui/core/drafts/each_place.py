"""A page's settings, applied to many places of the source that is open."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from epigui.core.base.messages import Message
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
from epigui.core.places.planning import for_another_place, specs_in_turn
from epigui.core.places.reading import is_at, read_in_turn
from epigui.core.places.spec import FitAndForecastSpec, SingleSpec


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
    spec = chosen.spec(place.data, place.knowledge)
    if spec.fit is None:
        return spec
    fit = replace(spec.fit.spec, data=place.data)
    if not (place.is_in_view and same_counts(place.data, spec.fit.spec.data)):
        fit = for_another_place(fit)
    return FitAndForecastSpec(fit, replace(spec, fit=None))


def backtest_spec(chosen: Forecasting, place: Place) -> BacktestSpec:
    spec = chosen.backtest_spec(place.data, place.waves, place.knowledge)
    if spec.fit is None or (place.is_in_view and same_counts(place.data, spec.fit.data)):
        return spec
    return replace(spec, fit=for_another_place(replace(spec.fit, data=place.data)))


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

    def specs(self) -> Iterator[tuple[str, SingleSpec | Message]]:
        """Each place is read only when its turn comes."""
        in_view, column = self.outbreaks.current, self.column
        assert in_view
        source, request = in_view.reading.source, in_view.reading.request
        known = [one for one in (in_view, *self.outbreaks.items) if one.reading.source is source]

        def spec_of(name: str, data: Dataset) -> SingleSpec:
            own = next((one for one in known if is_at(one, request, column, name)), None)
            if own and own.population:
                data = data.about(data.name, own.population)
            waves = own and own.waves and tuple(t for t in own.waves if t <= data.times[-1])
            return self.spec_of(Place(data, self.knowledge, waves or None, own is in_view))

        return specs_in_turn(read_in_turn(source, request, column, self.names), spec_of)
