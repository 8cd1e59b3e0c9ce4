"""Summaries by wave, whose borders can be dragged."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.data.cleaning import with_active
from epigui.core.data.times import parse_times
from epigui.core.description.spec import Description, DescriptionSpec
from epigui.core.drafts.pages import Describing
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import Choice, button, column, label, row, set_tip
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.handles import Handles
from epigui.gui.widgets.text_box import TextBox
from epigui.report.results.data import series_title
from epigui.report.results.description import describe_description

_JOB = "describe"


class Describe(QWidget):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services = services
        self._session = session
        self._role: str | None = None
        self.result: Description | None = None
        self.series = Choice()
        self.series.setAccessibleName(tr("Series"))
        self.series.chosen.connect(self._choose_series)
        self.starts = TextBox()
        self.starts.setAccessibleName(tr("Waves start"))
        set_tip(self.starts, tr("Drag a border on the plot, or edit this list."))
        self.starts.editingFinished.connect(self._type_waves)
        self.split_button = button(tr("Add a border"), self._split)
        self.auto_button = button(tr("Find waves"), partial(self._set_waves, None))
        self.banner = Banner()
        self.view = DocumentView(services, stacked=True)
        self.handles = Handles(self.view.figures.plot.canvas, services.theme)
        self.handles.dropped.connect(self._move_border)
        self.view.figures.tabs.currentChanged.connect(self._show_handles)
        tools = Flow(
            self.series,
            (row(label(tr("Waves start")), (self.starts, 1)), 1),
            self.split_button,
            self.auto_button,
        )
        self.setLayout(column(tools, self.banner, (self.view, 1), spacing=6))
        session.changed.connect(self._forget)
        services.project.register(
            "describing", Describing(), lambda: Describing(self._role), self._restore
        )
        services.project.shown.append(lambda: [self.result])

    def _restore(self, saved: Describing) -> None:
        self._role = saved.role
        if self.isVisible():
            self.refresh()

    def _forget(self) -> None:
        self.result = None

    def refresh(self) -> None:
        session = self._session
        self.result = None
        if session.data is None:
            self._services.jobs.cancel(_JOB)
            self.view.show_document(None)
            self._show_handles()
            return
        data = with_active(session.data)
        self.series.set_options({role: series_title(data, role) for role in data.roles})
        spec = DescriptionSpec(
            data, session.waves, self._role if self._role in data.roles else None
        )
        job = Job(
            tr("Describing"),
            self._services.project.work(spec),
            self._show,
            self.banner.show_error,
        )
        self._services.jobs.submit(_JOB, job)

    def _show(self, result: Description) -> None:
        self.result = result
        self.banner.show_messages()
        self.series.show_key(result.role)
        self.starts.setText(", ".join(result.spec.data.time_text(w.first) for w in result.waves))
        self.starts.setCursorPosition(0)
        self.view.show_document(describe_description(result))
        self._show_handles()

    def _show_handles(self) -> None:
        if self.result and self.view.figures.tabs.currentIndex() == 0:
            total = self.result.total
            self.handles.show_at([w.first for w in self.result.waves], (total.first, total.last))
        else:
            self.handles.show_at([])

    def _choose_series(self, role: str) -> None:
        self._role = role
        self.refresh()

    def _set_waves(self, waves: tuple[float, ...] | None) -> None:
        if waves == self._session.waves:  # The borders go back to where they were.
            self.refresh()
        self._session.set_waves(waves)

    def _type_waves(self) -> None:
        if self.starts.isModified() and self._session.data:
            try:
                self._set_waves(parse_times(self.starts.text(), self._session.data.calendar))
            except EpiGUIError as error:
                self.banner.show_error(error)

    def _move_border(self, index: int, time: float) -> None:
        if self.result:
            times, starts = self.result.spec.data.times, [w.first for w in self.result.waves]
            starts[index] = float(times[np.abs(times - time).argmin()])
            self._set_waves(tuple(starts))

    def _split(self) -> None:
        if self.result:
            longest = max(self.result.waves, key=lambda wave: wave.last - wave.first)
            starts = (wave.first for wave in self.result.waves)
            self._set_waves((*starts, (longest.first + longest.last) / 2))
