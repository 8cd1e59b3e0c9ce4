"""The series with what was found in them, the remedies, and the steps taken."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from epigui.core.base.messages import tr
from epigui.core.data.cleaning import remedy_title, with_active
from epigui.core.data.dataset import Finding
from epigui.core.data.quality import GUESS, RIVAL, is_daily
from epigui.core.data.request import CleaningStep
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import button, clear, column, label
from epigui.gui.widgets.beside import panel
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.candidates import Candidates
from epigui.gui.widgets.document_view import FigureTabs
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import Table
from epigui.report.results.data import (
    checked_figures,
    group_figures,
    group_table,
    spacing_and_population,
)

_MOST_ROWS = 6


class Checks(QWidget):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._session = session
        self.figures = FigureTabs(services)
        self.remedy_buttons: dict[CleaningStep, QPushButton] = {}
        self._list = column(margin=12, spacing=6)
        findings = panel(self._list)
        findings.setMinimumHeight(scaled(130))
        self._services = services
        self.candidates: Candidates | None = None
        self.groups: BlockTable | None = None
        self.setLayout(column((self.figures, 3), (findings, 2)))

    def refresh(self) -> None:
        data = self._session.data
        clear(self._list)
        self.remedy_buttons, self.candidates, self.groups = {}, None, None
        self.figures.show_figures(
            [*checked_figures(with_active(data)), *group_figures(data)] if data else []
        )
        self.figures.plot.canvas.show_all()
        if data is None:
            return
        heading = tr("Needs a look") if data.findings else tr("Nothing suspect was found")
        about = label(" ".join(spacing_and_population(data)), "muted", wrap=True)
        weeks = [self._button(CleaningStep("weeks"))] if is_daily(data) else []
        self._list.addWidget(Flow(label(heading, "heading"), (about, 1), *weeks))
        for finding in data.findings:
            self._add_finding(finding)
        if data.parts:
            self._add_groups(group_table(data))
        for title, messages in (
            (tr("Changes made"), data.steps),
            (tr("How the file was read"), data.notes),
        ):
            if messages:
                self._list.addWidget(label(title, "heading"))
                self._list.addWidget(label("\n".join(m.text for m in messages), wrap=True))
        self._list.addStretch()

    def _add_groups(self, table: Table) -> None:
        self.groups = BlockTable()
        self.groups.show_table(table)
        self.groups.horizontalHeader().setStretchLastSection(False)
        self.groups.clearSelection()
        row_height = self.groups.verticalHeader().defaultSectionSize()
        self.groups.setFixedHeight(row_height * (min(len(table.rows), _MOST_ROWS) + 2))
        self._list.addWidget(label(table.title, "heading"))
        self._list.addWidget(self.groups)

    def _add_finding(self, finding: Finding) -> None:
        banner = Banner(longest=600)
        self._list.addWidget(banner)
        banner.show_messages([finding.message], "warning")
        candidates = self._session.survey.candidates
        if finding.code in (RIVAL, GUESS, "kind") and candidates:
            if self.candidates is None:
                self.candidates = Candidates(self._services, self._session)
                self._list.addWidget(self.candidates)
                self.candidates.show_candidates(candidates)
            return
        steps = [CleaningStep(remedy, finding.code, finding.role) for remedy in finding.remedies]
        show = button(tr("Show"), partial(self._show, finding))
        show.setEnabled(bool(finding.times))
        self._list.addWidget(Flow(show, *map(self._button, steps), spacing=6))

    def _button(self, step: CleaningStep) -> QPushButton:
        self.remedy_buttons[step] = button(
            remedy_title(step.remedy).text, partial(self._apply, step)
        )
        return self.remedy_buttons[step]

    def _apply(self, step: CleaningStep) -> None:
        self._session.edit(steps=(*self._session.request.steps, step))

    def _show(self, finding: Finding) -> None:
        if data := self._session.data:
            self.figures.tabs.setCurrentIndex(data.roles.index(finding.role))
            margin = 20 * data.interval
            self.figures.plot.canvas.zoom_to(finding.times[0] - margin, finding.times[-1] + margin)
