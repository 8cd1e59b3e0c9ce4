"""Which fit the Forecast page goes on from, and what was tried on each outbreak."""

from dataclasses import replace

from epigui.core.data.comparing import same_counts
from epigui.core.data.dataset import Dataset
from epigui.core.drafts.pages import Forecasting
from epigui.core.estimators.spec import FitResult
from epigui.gui.state.project_session import ProjectSession

_MOST_SET_ASIDE = 8


class Fits:
    def __init__(self, project: ProjectSession, data: Dataset | None) -> None:
        self._project = project
        self._set_aside: list[tuple[Dataset, Forecasting]] = []
        self.start_again(data)

    def start_again(self, data: Dataset | None) -> None:
        """The page's choices are for these data, and the fits that there are count as seen."""
        self._data, self._seen = data, self.latest(data)

    def latest(self, data: Dataset | None) -> FitResult | None:
        """Of these counts, among the project's results."""
        results = (entry.result for entry in reversed(self._project.current.results))
        fits = (result for result in results if isinstance(result, FitResult))
        return next((fit for fit in fits if data and same_counts(fit.spec.data, data)), None)

    def newly_made(self, data: Dataset | None) -> FitResult | None:
        """The latest, unless it was so already when last asked."""
        seen, self._seen = self._seen, self.latest(data)
        return None if self._seen is seen else self._seen

    def exchanged(self, chosen: Forecasting, data: Dataset | None) -> Forecasting:
        """Sets aside what was chosen for the counts before, and gives back what was for these."""
        if before := self._data:
            others = [one for one in self._set_aside if not same_counts(one[0], before)]
            self._set_aside = [*others, (before, chosen)][-_MOST_SET_ASIDE:]
        self.start_again(data)
        for counts, own in self._set_aside:
            if data and same_counts(counts, data):
                return own
        return replace(chosen, fit=None, origin=None, measures=(), capacity=None)
