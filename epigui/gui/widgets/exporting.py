"""The ways to keep and export results."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QPushButton, QWidget

from epigui.core.base.language import speaking
from epigui.core.base.messages import tr
from epigui.core.base.progress import Progress
from epigui.core.data.dataset import Dataset
from epigui.core.project.contents import Entry, ReportPlan
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import (
    ask_save_path,
    last_folder,
    may_replace,
    remember_folder,
    write_in_background,
    write_with_progress,
)
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import STRETCH, Choice, button, column, row, set_tip
from epigui.gui.widgets.block_table import BlockTable
from epigui.report import export
from epigui.report.blocks import Document, Sheet, Table
from epigui.report.composition import captioned_tables
from epigui.report.naming import saved_name, title_of
from epigui.report.results.hub_format import forecasts_in, hub_sheet, write_hub_file
from epigui.report.writers.clipboard import table_html, table_with_tabs
from epigui.report.writers.latex_writer import latex_table


def keep(services: Services, result: object) -> None:
    """Add it to the project's results, unless it is there."""
    project = services.project
    if not any(entry.result is result for entry in project.current.results):
        project.change(lambda held: held.adding(saved_name(result), result))
    name = next(title_of(entry) for entry in project.current.results if entry.result is result)
    services.announce(tr("Kept on the Results page as “{name}”").format(name=name))


def keep_button(services: Services, result: Callable[[], object]) -> QPushButton:
    widget = button(tr("Keep"), lambda: keep(services, result()))
    set_tip(widget, tr("Add this result to the project, for the Results and Report pages."))
    services.theme.set_icon(widget, "bookmark-plus-outline")
    return widget


def _tables(entries: Sequence[Entry], language: str | None, _: Progress) -> list[Table]:
    with speaking(language):
        return captioned_tables(entries)


def _hub_rows(result: object, _: Progress) -> Sheet:
    return hub_sheet(result)


class CopyDialog(QDialog):
    def __init__(self, parent: QWidget, tables: list[Table], language: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Copy a table"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._tables, self._language = tables, language
        self.choice = Choice({i: f"{i + 1}. {table.title}" for i, table in enumerate(tables)})
        self.view = BlockTable()
        self.choice.chosen.connect(lambda i: self.view.show_table(self._tables[i]))
        self.view.show_table(tables[0])
        self.word_button = button(tr("Copy for Word"), self._copy_for_word, primary=True)
        self.latex_button = button(tr("Copy as LaTeX"), self._copy_latex)
        buttons = row(
            STRETCH, button(tr("Cancel"), self.reject), self.latex_button, self.word_button
        )
        self.setLayout(column(self.choice, (self.view, 1), buttons, margin=16))
        self.resize(820, 440)

    def _copy_for_word(self) -> None:
        table, content = self._tables[self.choice.key], QMimeData()
        with speaking(self._language):
            content.setHtml(table_html(table))
        content.setText(table_with_tabs(table))
        QApplication.clipboard().setMimeData(content)
        self.accept()

    def _copy_latex(self) -> None:
        QApplication.clipboard().setText(latex_table(self._tables[self.choice.key]))
        self.accept()


class ExportButton(QPushButton):
    """A menu of the ways to save results."""

    def __init__(
        self,
        services: Services,
        entries: Callable[[], Sequence[Entry]],
        plan: Callable[[], ReportPlan] | None = None,
    ) -> None:
        super().__init__(tr("Export"))
        self._services, self._entries, self._plan = services, entries, plan or self._own_plan
        self.setProperty("menu", True)
        services.theme.set_icon(self, "export-variant")
        menu = QMenu(self)
        self.report_actions = {
            suffix: menu.addAction(tr(title) + "…", partial(self._save_report, suffix))
            for suffix, (title, _) in export.REPORT_FORMATS.items()
        }
        self.full_action = menu.addAction(tr("Full report"))
        self.grey_action = menu.addAction(tr("Greyscale report"))
        for action in (self.full_action, self.grey_action):
            action.setCheckable(True)
            action.setVisible(plan is None)
        menu.addSeparator()
        self.sheets_action = menu.addAction(tr("CSV files…"), self._save_sheets)
        self.hub_action = menu.addAction(tr("Quantiles for a forecast hub") + "…", self._save_hub)
        menu.addSeparator()
        self.copy_action = menu.addAction(tr("Copy a table") + "…", self._copy)
        self.script_action = menu.addAction(tr("Python script") + "…", self._save_script)
        menu.aboutToShow.connect(self._offer_what_applies)
        self.setMenu(menu)

    def _own_plan(self) -> ReportPlan:
        return ReportPlan(
            is_full=self.full_action.isChecked(), is_greyscale=self.grey_action.isChecked()
        )

    def _offer_what_applies(self) -> None:
        entries = self._entries()
        self.script_action.setVisible(
            len(entries) == 1 and not isinstance(entries[0].result, Dataset)
        )
        self.hub_action.setVisible(len(entries) == 1 and bool(forecasts_in(entries[0].result)))

    def _chosen(self) -> Sequence[Entry]:
        """None if the result gave way to a new run while the menu was open."""
        return [entry for entry in self._entries() if entry.result is not None]

    def _save_report(self, suffix: str) -> None:
        entries, plan = self._chosen(), self._plan()
        kinds = {suffix: tr(export.REPORT_FORMATS[suffix][0])}
        if entries and (path := ask_save_path(self, self._services, "report", kinds)):
            write_with_progress(
                self._services, partial(export.write_report, entries, path, plan), path
            )

    def _save_script(self) -> None:
        entries, kinds = self._chosen(), {".py": tr("Python script")}
        if entries and (path := ask_save_path(self, self._services, "analysis", kinds)):
            write_in_background(
                self._services, partial(export.write_script, entries[0].result), path
            )

    def _save_hub(self) -> None:
        """A forecast that no hub takes is refused before a file's name is asked for."""
        for entry in self._chosen()[:1]:
            ask = partial(self._ask_hub_path, entry.result)
            job = Job(tr("Preparing the tables"), partial(_hub_rows, entry.result), ask)
            self._services.jobs.submit("hub", job)

    def _ask_hub_path(self, result: object, _: Sheet) -> None:
        if path := ask_save_path(self, self._services, "hub", {".csv": tr("CSV file")}):
            write_in_background(self._services, partial(write_hub_file, result), path)

    def _save_sheets(self) -> None:
        entries, start = self._chosen(), str(last_folder(self._services))
        if entries and (
            name := QFileDialog.getExistingDirectory(self, tr("Folder for the CSV files"), start)
        ):
            folder = Path(name)
            job = Job(
                tr("Saving"),
                lambda _: export.sheet_folders(entries, folder),
                partial(self._replace_sheets, folder),
            )
            self._services.jobs.submit(("export", folder), job)

    def _replace_sheets(self, top: Path, folders: list[tuple[Document, Path]]) -> None:
        if may_replace(self, [path for pair in folders for path in export.sheet_paths(*pair)]):
            remember_folder(self._services, top)
            write_with_progress(self._services, lambda _: export.write_sheet_folders(folders), top)

    def _copy(self) -> None:
        work = partial(_tables, self._chosen(), self._plan().language)
        self._services.jobs.submit("tables", Job(tr("Preparing the tables"), work, self._offer))

    def _offer(self, tables: list[Table]) -> None:
        if tables:
            CopyDialog(self.window(), tables, self._plan().language).open()
        else:
            self._services.announce(tr("This result has no table to copy. Export its CSV files."))
