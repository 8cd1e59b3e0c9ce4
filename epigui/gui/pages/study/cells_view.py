"""Every cell's measures; and for the chosen one, its estimates and its replicates."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.estimators.spec import FitResult
from epigui.core.run import run
from epigui.core.study.result import Study
from epigui.core.study.spec import StudySpec
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import STRETCH, Choice, button, card, column, label, row, scrolled
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.document_view import DocumentView
from epigui.gui.widgets.exporting import ExportButton, keep_button
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import Table
from epigui.report.composition import unnamed
from epigui.report.results.any_fit import describe_fit
from epigui.report.results.study_figures import box_figure
from epigui.report.results.study_tables import replicate_table


def _refit(
    spec: StudySpec, cell: int, estimator: int, replicate: int, progress: Progress
) -> FitResult:
    from epigui.core.study.replicates import CellWork  # Part of the engine.

    work = CellWork(spec, spec.cells[cell])
    return run(work.replicate_spec(spec.estimators[estimator], replicate), progress)


class ReplicateDialog(QDialog):
    def __init__(self, parent: QWidget, services: Services, result: FitResult) -> None:
        super().__init__(parent)
        self.fit, document = result, describe_fit(result)
        self.setWindowTitle(document.title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        view = DocumentView(services)
        view.show_document(document)
        buttons = (
            STRETCH,
            keep_button(services, lambda: result),
            ExportButton(services, lambda: unnamed(result)),
            button(tr("Close"), self.reject),
        )
        arrange_dialog(self, (1120, 640), column(view), *buttons)


class CellsView(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._study: Study | None = None
        self._tables: list[Table] = []
        self.measure, self.note = Choice(), label(role="muted", wrap=True)
        self.measure.setAccessibleName(tr("Measures to show"))
        self.cells, self.replicates, self.plot = BlockTable(), BlockTable(), Plot(services)
        self.open_button = button(tr("Open this fit"), self._open_fit)
        top = card(column(row(self.measure, (self.note, 1)), (self.cells, 1), spacing=6), margin=8)
        self.cells.setMinimumHeight(scaled(140))
        side = card(column(self.replicates, row(STRETCH, self.open_button), spacing=6), margin=8)
        self.setLayout(scrolled((top, 1), (row((self.plot, 3), (side, 2)), 1)))
        self.measure.chosen.connect(self._show_measures)
        self.cells.row_chosen.connect(self._show_cell)
        self.replicates.activated.connect(self._open_fit)

    def show_study(self, study: Study, tables: list[Table]) -> None:
        self._study, self._tables, key = study, tables, self.measure.key or 0
        self.measure.set_options({i: table.title for i, table in enumerate(tables)})
        self.measure.show_key(key if key < len(tables) else 0)
        self._show_measures()
        self._show_cell()

    def _show_measures(self) -> None:
        self.cells.show_table(self._tables[self.measure.key])
        self.note.setText(self._tables[self.measure.key].note)

    def _show_cell(self) -> None:
        if self._study:
            cell, estimator = divmod(self.cells.chosen, len(self._study.spec.estimators))
            self.plot.show_figure(box_figure(self._study, [cell]))
            self.replicates.show_table(replicate_table(self._study, cell, estimator))

    def _open_fit(self) -> None:
        if self._study:
            spec = self._study.spec
            place = *divmod(self.cells.chosen, len(spec.estimators)), self.replicates.chosen
            job = Job(tr("Fitting"), partial(_refit, spec, *place), self._show_fit)
            self._services.jobs.submit("study-replicate", job)

    def _show_fit(self, result: FitResult) -> None:
        ReplicateDialog(self, self._services, result).open()
