"""Ask where to save, then write on a worker thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QWidget

from epigui.core.messages import listing, tr
from epigui.gui.errors import confirm
from epigui.gui.jobs import Job
from epigui.gui.services import Services
from epigui.report import export
from epigui.report.blocks import Document, Figure

_FOLDER = "folder"


def last_folder(services: Services) -> Path:
    return Path(str(services.settings.value(_FOLDER, str(Path.home()))))


def remember_folder(services: Services, folder: Path) -> None:
    services.settings.setValue(_FOLDER, str(folder))


def _may_replace(parent: QWidget, paths: list[Path]) -> bool:
    existing = [path.name for path in paths if path.exists()]
    return not existing or confirm(
        parent, tr("Replace these files? {names}").format(names=listing(existing))
    )


def ask_save_path(
    parent: QWidget, services: Services, name: str, kinds: dict[str, str]
) -> Path | None:
    """`kinds` maps each suffix to its description."""
    filters = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}
    suggestion = str(last_folder(services) / f"{name}{next(iter(kinds))}")
    text, chosen = QFileDialog.getSaveFileName(parent, tr("Save"), suggestion, ";;".join(filters))
    if not text:
        return None
    path, suffix = Path(text), filters.get(chosen, next(iter(kinds)))
    remember_folder(services, path.parent)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + suffix)
    elif text == suggestion:  # Only the kind was changed.
        path = path.with_suffix(suffix)
    return path if path == Path(text) or _may_replace(parent, [path]) else None


def write_in_background(services: Services, write: Callable[[Path], object], path: Path) -> None:
    def announce(_: object) -> None:
        services.announce(tr("Saved {path}").format(path=path))

    services.jobs.submit(("save", path), Job(tr("Saving"), lambda _: write(path), announce))


def save_figure(parent: QWidget, services: Services, figure: Figure) -> None:
    kinds = {".png": tr("PNG picture"), ".svg": tr("SVG drawing"), ".pdf": tr("PDF document")}
    if path := ask_save_path(parent, services, "plot", kinds):
        write_in_background(services, partial(export.write_figure, figure), path)


class ExportButton(QPushButton):
    """A menu of the ways to save a result."""

    def __init__(self, services: Services, document: Callable[[], Document]) -> None:
        super().__init__(tr("Export"))
        self._services = services
        self._document = document
        self.setProperty("menu", True)
        services.theme.set_icon(self, "export-variant")
        menu = QMenu(self)
        self.report_action = menu.addAction(tr("Report…"), self._save_report)
        self.sheets_action = menu.addAction(tr("CSV files…"), self._save_sheets)
        self.setMenu(menu)

    def _save_report(self) -> None:
        write = partial(export.write_report, self._document())
        if path := ask_save_path(self, self._services, "report", {".html": tr("Web page")}):
            write_in_background(self._services, write, path)

    def _save_sheets(self) -> None:
        document, start = self._document(), str(last_folder(self._services))
        folder = QFileDialog.getExistingDirectory(self, tr("Folder for the CSV files"), start)
        if folder and _may_replace(self, export.sheet_paths(document, Path(folder))):
            remember_folder(self._services, Path(folder))
            write_in_background(
                self._services, partial(export.write_sheets, document), Path(folder)
            )
