"""The fit runs, and its curve is drawn as it converges."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal

from epigui.core.base.messages import EpiGUIError, number, tr
from epigui.core.estimators.spec import FitResult, FitSpec, Preview
from epigui.core.run import run
from epigui.gui.pages.fit.step import WizardState, WizardStep
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import button, card, column, label, row, scrolled
from epigui.gui.widgets.exporting import keep
from epigui.gui.widgets.job_status import progress_bar
from epigui.gui.widgets.plot import Plot
from epigui.report.results.any_fit import headline
from epigui.report.results.fit_figures import preview_figure
from epigui.report.results.posterior import trace_figure

_JOB = "fit"


class RunStep(WizardStep):
    finished = Signal()

    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__(services, state)
        self.status = label(role="heading")
        self.detail = label(role="muted", wrap=True)
        self.bar = progress_bar()
        self.cancel_button = button(tr("Cancel"), self.leave)
        self.again_button = button(tr("Run again"), self.enter)
        self.banner = Banner()
        self.plot = Plot(services)
        words = column(self.status, self.detail, spacing=2)
        top = card(column(row((words, 1), self.cancel_button, self.again_button), self.bar))
        self.setLayout(scrolled(top, self.banner, (self.plot, 1)))

    def enter(self) -> None:
        data = self.state.session.data
        if self.state.result or data is None:
            return
        self.banner.show_messages()
        self.plot.show_figure(None)
        self.bar.setValue(0)
        self._say(tr("Fitting…"), "", is_running=True)
        try:
            spec = replace(
                self.state.draft.spec(data, self.state.session.knowledge), resume=self.state.chains
            )
        except EpiGUIError as error:
            self._refuse(error)
            return
        job = Job(tr("Fitting"), lambda progress: run(spec, progress), self._finish, self._refuse)
        job.progressed = lambda fraction: self.bar.setValue(round(100 * fraction))
        job.previewed = partial(self._preview, spec)
        job.stopped = partial(self._say, tr("Stopped"), tr("Nothing was changed."))
        self.services.jobs.submit(_JOB, job)

    def leave(self) -> None:
        self.services.jobs.cancel(_JOB)

    def is_complete(self) -> bool:
        return self.state.result is not None

    def _say(self, status: str, detail: str, is_running: bool = False) -> None:
        self.status.setText(status)
        self.detail.setText(detail)
        self.cancel_button.setVisible(is_running)
        self.again_button.setVisible(not is_running and self.state.result is None)
        self.readiness_changed.emit()

    def _preview(self, spec: FitSpec, preview: Preview) -> None:
        if preview.traces:
            self.detail.setText(tr("Chains that agree overlap, and look like a band of noise."))
            self.plot.show_figure(trace_figure(spec.model, preview.traces, tr("Drawing")))
        else:
            self.detail.setText(
                tr("Log-likelihood {value}").format(value=number(preview.loglik, 6))
            )
            self.plot.show_figure(preview_figure(spec, preview, tr("Searching")))

    def _finish(self, result: FitResult) -> None:
        self.state.result, self.state.chains = result, None
        self.show_result(result)
        keep(self.services, result)
        self.finished.emit()

    def show_result(self, result: FitResult) -> None:
        self.bar.setValue(100)
        final = Preview(result.values, result.curves, result.loglik)
        self.plot.show_figure(preview_figure(result.spec, final, tr("Best fit")))
        self._say(tr("Finished"), headline(result))

    def _refuse(self, error: EpiGUIError) -> None:
        self.banner.show_error(error)
        self._say(tr("The fit could not be made"), tr("Go back to change the settings."))
