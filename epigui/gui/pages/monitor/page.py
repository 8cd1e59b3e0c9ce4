"""The Monitor page: daily rates, indicators by wave, and Rt."""

from functools import partial

from epigui.core.base.messages import EpiGUIError, number, tr
from epigui.core.data.columns import read_probabilities
from epigui.core.drafts import each_place
from epigui.core.drafts.pages import Monitoring
from epigui.core.monitoring.disease import period_in_use, serial_of_disease
from epigui.core.monitoring.spec import AVERAGES, NOISES, Monitor, SerialInterval
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_open_path
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import STRETCH, Choice, button, column, form, label, row
from epigui.gui.widgets.data_analysis_page import DataAnalysisPage
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.outbreak_controls import WavesBox
from epigui.gui.widgets.places_dialog import Analysis
from epigui.gui.widgets.ticks import Tick
from epigui.report.results.monitor import describe_monitor

_JOB = "monitor"


class MonitorPage(DataAnalysisPage):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__(services, session)
        self.result: Monitor | None = None
        self._probabilities: tuple[float, ...] = ()
        self.waves = WavesBox(services, session)
        self.average = Choice({key: tr(title) for key, title in AVERAGES.items()})
        self.same_day = Tick(tr("γ and μ by the same day's cases"))
        self.assumes, self.period = (
            Tick(tr("Assume, in days")),
            NumberBox(width=64),
        )
        self.efficacy = NumberBox(width=64)
        self.mean, self.sd, self.days = (NumberBox(width=64) for _ in range(3))
        self.noise = Choice({key: tr(title) for key, title in NOISES.items()})
        self.gives_serial = Tick(tr("Give it myself"))
        self._period_hint, self._serial_hint = (label("", "muted", wrap=True) for _ in range(2))
        self._knowledge = session.knowledge  # Only to notice when it changes.
        self.file_button = button("", self._toggle_file)
        self.view = DocumentView(services, stacked=True)
        self.view.splitter.setSizes([4800, 5200])
        settings = column(
            label(tr("Rates"), "heading"),
            form(
                (tr("Waves start"), self.waves),
                (tr("Average"), self.average),
                (tr("Population"), self.population),
                (tr("Vaccine efficacy"), self.efficacy),
            ),
            self.same_day,
            label(tr("Infectious period"), "heading"),
            self._period_hint,
            row((self.assumes, 1), self.period),
            label(tr("Serial interval, for Rt"), "heading"),
            self._serial_hint,
            self.gives_serial,
            form(
                (tr("Mean"), self.mean),
                (tr("Standard deviation"), self.sd),
                (tr("Window, days"), self.days),
                (tr("Counts"), self.noise),
            ),
            row(self.file_button, STRETCH),
            STRETCH,
            margin=12,
            spacing=8,
        )
        self.lay_out(tr("Monitor"), settings, self.view)
        for box in (self.period, self.efficacy, self.days):
            box.edited.connect(self._refresh)
        for box in (self.mean, self.sd):
            box.edited.connect(self._give_serial)
        for signal in (
            self.average.chosen,
            self.noise.chosen,
            self.same_day.clicked,
            self.assumes.clicked,
        ):
            signal.connect(self._refresh)
        self.gives_serial.clicked.connect(self._choose_serial)
        session.changed.connect(self._follow_disease)
        self._restore(Monitoring())
        services.project.register("monitoring", Monitoring(), self._choices, self._restore)
        services.project.shown.append(lambda: [self.result])

    def _choices(self) -> Monitoring:
        serial = SerialInterval(self.mean.value, self.sd.value, self._probabilities)
        is_own, usual = self.gives_serial.isChecked(), Monitoring().serial
        return Monitoring(
            self.assumes.isChecked(),
            self.period.value or 0.0,
            self.efficacy.value or 0.0,
            self.average.key,
            self.same_day.isChecked(),
            serial if is_own else usual,
            int(self.days.value or 0),
            self.noise.key,
            is_own and serial == usual,
        )

    def _restore(self, saved: Monitoring) -> None:
        self.average.show_key(saved.average)
        self.noise.show_key(saved.noise)
        self.gives_serial.setChecked(saved.has_own_serial)
        self.assumes.setChecked(saved.assumes_period)
        self.same_day.setChecked(saved.same_day)
        for box, value in (
            (self.period, saved.period),
            (self.efficacy, saved.efficacy),
            (self.mean, saved.serial.mean),
            (self.sd, saved.serial.sd),
            (self.days, saved.window),
        ):
            box.show_value(value)
        self._probabilities = saved.serial.probabilities
        self._show_serial()
        self.restart()

    def analyses(self) -> list[Analysis]:
        chosen = self._choices()
        rt, rates = partial(each_place.rt_spec, chosen), partial(each_place.monitor_spec, chosen)
        return [
            Analysis("Rt", rt, takes_disease=True),
            Analysis(tr("Daily rates and Rt"), rates, takes_disease=True),
        ]

    def exported(self) -> Monitor | None:
        return self.result

    def forget(self, are_other_counts: bool) -> None:
        self._services.jobs.cancel(_JOB)
        self.result = None

    def start_over(self) -> None:
        self._show(None)
        self._refresh()

    def _disease_serial(self) -> SerialInterval | None:
        """The disease's, while it is the one in use."""
        return None if self.gives_serial.isChecked() else serial_of_disease(self._session.knowledge)

    def _follow_disease(self) -> None:
        if self._session.knowledge != self._knowledge:
            self._knowledge = self._session.knowledge
            self._show_serial()
            self.forget(False)
            self.restart()

    def _give_serial(self) -> None:
        self.gives_serial.setChecked(True)
        self._choose_serial()

    def _choose_serial(self) -> None:
        self._show_serial()
        self._refresh()

    def _show_hints(self) -> None:
        knowledge, hint = self._session.knowledge, tr("For where recoveries are not counted.")
        if period := period_in_use(None, knowledge):
            text = tr("Unless you assume another, it is the disease's {days} days.")
            hint += " " + text.format(days=number(period, 3))
        self._period_hint.setText(hint)
        hint = tr("It starts at 4.7 and 2.9 days, those of early COVID-19.")
        if knowledge and period:
            text = tr("It follows from what is known about the disease: {name}.")
            hint = text.format(name=knowledge.title or tr("your own values"))
        self._serial_hint.setText(hint)
        self.gives_serial.setVisible(period is not None)

    def _show_serial(self) -> None:
        self._show_hints()
        if not self.gives_serial.isChecked():
            shown, self._probabilities = self._disease_serial() or Monitoring().serial, ()
            for box, days in ((self.mean, shown.mean), (self.sd, shown.sd)):
                box.show_value(days and round(days, 2))
        self.file_button.setText(
            tr("Drop the file's probabilities") if self._probabilities else tr("From a file…")
        )
        for box in (self.mean, self.sd):
            box.setEnabled(not self._probabilities)

    def _toggle_file(self) -> None:
        title = tr("Serial interval")
        path = None if self._probabilities else ask_open_path(self, self._services, title)
        try:
            self._probabilities = read_probabilities(path) if path else ()
        except EpiGUIError as error:
            show_refusal(self, error)
        if self._probabilities:
            self.gives_serial.setChecked(True)
        self._choose_serial()

    def _refresh(self) -> None:
        self._services.jobs.cancel(_JOB)
        if self._data is None:
            return
        spec = self._choices().spec(self._data, self._waves, self._session.knowledge)
        work = self._services.project.work(spec)
        self._services.jobs.submit(
            _JOB, Job(tr("Working out the rates"), work, self._show, self._refuse)
        )

    def _show(self, result: Monitor | None) -> None:
        self.result = result
        self.offer_exports()
        self.view.show_document(describe_monitor(result) if result else None)
        if result:
            self.banner.show_messages()

    def _refuse(self, error: EpiGUIError) -> None:
        self._show(None)
        self.banner.show_error(error)
