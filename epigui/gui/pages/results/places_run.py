"""A run on many places while it lasts: its progress, Cancel, and why it gave nothing."""

from functools import partial

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.drafts.each_place import PlacesOrder
from epigui.core.places.spec import Places
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import button, card, column, label, row
from epigui.gui.widgets.exporting import keep
from epigui.gui.widgets.job_status import progress_bar

_JOB = "places"


def _run(order: PlacesOrder, progress: Progress) -> Places:
    from epigui.core.batch.running import PlaceRuns  # Loads the engine.

    runs = PlaceRuns(len(order.names), order.workers, order.scheduler)
    return runs.run(order.column, order.specs(), progress)


class PlacesRun(QWidget):
    """One run at a time, as each takes all the cores. Those asked for meanwhile wait."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._orders: list[PlacesOrder] = []  # The first is running.
        self.title, self.bar, self.banner = label(role="heading"), progress_bar(), Banner(600)
        self.cancel_button = button(tr("Cancel"), lambda: services.jobs.cancel(_JOB))
        self.close_button = button(tr("Close"), self._dismiss)
        self._running = card(row(self.title, (self.bar, 1), self.cancel_button), 10)
        self.setLayout(column(self._running, row((self.banner, 1), self.close_button), spacing=0))
        services.project.recalled.connect(self._dismiss)
        self.hide()

    def start(self, order: PlacesOrder) -> None:
        self._orders.append(order)
        self.banner.show_messages()
        if len(self._orders) == 1:
            self._submit()
        self._refresh()

    def _submit(self) -> None:
        job = Job(tr("Many places"), partial(_run, self._orders[0]), self._finish, self._refuse)
        job.progressed = lambda fraction: self.bar.setValue(round(100 * fraction))
        job.stopped = self._stop
        self.bar.setValue(0)
        self._services.jobs.submit(_JOB, job)

    def _next(self) -> None:
        del self._orders[0]
        if self._orders:
            self._submit()
        self._refresh()

    def _finish(self, result: Places) -> None:
        keep(self._services, result)
        self._next()

    def _refuse(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)
        self._next()

    def _stop(self) -> None:
        self._orders.clear()
        self._refresh()

    def _dismiss(self) -> None:
        self.banner.show_messages()
        self._refresh()

    def _refresh(self) -> None:
        if self._orders:
            text = tr("Places to analyse: {count}").format(count=len(self._orders[0].names))
            if waiting := len(self._orders) - 1:
                text += " " + tr("(runs waiting: {count})").format(count=waiting)
            self.title.setText(text)
        self._running.setVisible(bool(self._orders))
        self.close_button.setVisible(bool(self.banner.codes))
        self.setVisible(bool(self._orders or self.banner.codes))
