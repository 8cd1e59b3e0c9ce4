"""The export view: the settings of a figure, beside the picture that they give."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QFormLayout, QLineEdit, QSizePolicy, QWidget
from shiboken6 import isValid

from epigui.core.base.messages import EpiGUIError, number, tr, verbatim
from epigui.core.base.progress import Progress
from epigui.core.project.figure_style import DEFAULT_STYLE, FigureStyle
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.saving import ask_save_path, write_with_progress
from epigui.gui.shell.services import Services
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.basic import (
    STRETCH,
    button,
    column,
    form,
    holder,
    label,
    row,
)
from epigui.gui.widgets.beside import Beside, panel
from epigui.gui.widgets.dialogs import arrange_dialog
from epigui.gui.widgets.figure_export.edit_controls import EditControls
from epigui.gui.widgets.figure_export.picture import Picture, as_qt_image
from epigui.gui.widgets.figure_export.style_controls import StyleControls
from epigui.report import export
from epigui.report.blocks import Figure
from epigui.report.figure_edits import Drawable, FigureEdits, edited

_PREVIEW, _FONTS, _COPY = "figure preview", "figure fonts", "figure copy"


@dataclass(frozen=True)
class _Preview:
    image: QImage
    size: str
    style: FigureStyle


# The writers are imported by the jobs, since matplotlib is slow to load.
def _preview(figure: Drawable, edits: FigureEdits, style: FigureStyle, _: Progress) -> _Preview:
    from epigui.report.writers.figure_writer import preview_of

    found = preview_of(edited(figure, edits), style)
    (width, height), (across, down) = found.centimetres, found.pixels
    size = tr("{centimetres} cm, {pixels} pixels").format(
        centimetres=f"{number(width)} × {number(height)}", pixels=f"{across:,} × {down:,}"
    )
    return _Preview(as_qt_image(found.image), size, style)


def _fonts(_: Progress) -> tuple[str, ...]:
    from epigui.report.writers.fonts import font_families

    return font_families()


def _png(
    figure: Drawable, edits: FigureEdits, style: FigureStyle, _: Progress
) -> tuple[bytes, QImage]:
    from epigui.report.writers.figure_writer import figure_bytes

    content = figure_bytes(edited(figure, edits), "png", style)
    return content, QImage.fromData(content)


def _write(
    figure: Drawable, edits: FigureEdits, style: FigureStyle, path: Path, _: Progress
) -> None:
    export.write_figure(figure, path, style, edits)


def _pair(first: QWidget, between: str, second: QWidget) -> QWidget:
    return holder(row(first, label(between, "muted"), second, STRETCH, spacing=4))


class FigureExport(QDialog):
    def __init__(
        self, parent: QWidget, services: Services, zoomed: Drawable, whole: Drawable | None = None
    ) -> None:
        """`zoomed` is what is in view of the `whole` figure."""
        super().__init__(parent.window())
        self.setWindowTitle(tr("Export a figure"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._services, whole = services, whole or zoomed
        # One plot's zoom goes into the boxes, where it can be cleared; each panel keeps its own.
        self._figure = zoomed if isinstance(zoomed, Figure) and zoomed.panels else whole
        self._asked: tuple[FigureEdits, FigureStyle] | None = None
        self._usable_style: FigureStyle | None = None
        self.styling = StyleControls(self, services.project.current.figure_style or DEFAULT_STYLE)
        self.editing = EditControls(self, whole, zoomed)
        self.picture, self.banner = Picture(services.theme), Banner()
        self.size_label = label(tr("Drawing the figure"), "muted", wrap=True)
        self.size_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.copy_button = button(tr("Copy"), self._copy)
        self.save_button = button(tr("Save…"), self._save, primary=True)
        self._arrange()
        self.styling.changed.connect(self._draw)
        self.editing.changed.connect(self._draw)
        self.editing.title.textEdited.connect(lambda: self.styling.change("has_title", True))
        self.finished.connect(self._finish)
        self._draw()

    def _settings(self) -> QFormLayout:
        styling, editing = self.styling, self.editing
        layout = form(
            (tr("Preset"), styling.preset),
            (tr("Size (cm)"), _pair(styling.width, "×", styling.height)),
            (tr("Resolution (dpi)"), styling.dpi),
            (tr("Font"), styling.font),
            (tr("Font size (pt)"), styling.font_size),
            ("", holder(row(styling.greyscale, styling.grid, STRETCH))),
        )
        styling.has_title.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        layout.addRow(styling.has_title, editing.title)
        axes = [
            (tr("Horizontal axis"), editing.x_title),
            (tr("Its range"), _pair(editing.x_range[0], "–", editing.x_range[1])),
            (tr("Vertical axis"), editing.y_title),
            (tr("Its range"), _pair(editing.y_range[0], "–", editing.y_range[1])),
            ("", editing.log),
            (tr("Legend"), styling.legend),
        ]
        for text, field in axes:
            field.setAccessibleName(text or field.accessibleName())
            layout.addRow(label(text), field)
            layout.setRowVisible(field, isinstance(self._figure, Figure))
        styling.grid.setVisible(isinstance(self._figure, Figure))
        names: dict[QLineEdit, str] = {
            styling.width: tr("Width in cm"),
            styling.height: tr("Height in cm"),
            editing.title: tr("Title"),
        }
        for start, end in (editing.x_range, editing.y_range):
            names |= {start: tr("From"), end: tr("To")}
        for box, name in names.items():
            box.setAccessibleName(name)
        return layout

    def _arrange(self) -> None:
        settings = panel(column(self._settings(), STRETCH, margin=12))
        preview = column((self.picture, 1), self.size_label, self.banner, spacing=6)
        buttons = STRETCH, button(tr("Close"), self.reject), self.copy_button, self.save_button
        arrange_dialog(self, (1100, 600), column(Beside(settings, preview, 400)), *buttons)
        # At 150%, a small screen may be narrower than the window.
        self.resize(self.size().boundedTo(self.screen().availableSize() * 0.97))
        self._services.theme.set_icon(self.copy_button, "content-copy")
        self._services.theme.set_icon(self.save_button, "download")
        self._services.theme.apply_style(self)

    def _draw(self) -> None:
        asked = self.editing.edits, self.styling.style
        if asked != self._asked:
            self._asked = asked
            work = partial(_preview, self._figure, *asked)
            job = Job(tr("Drawing the figure"), work, self._show, self._refuse)
            self._services.jobs.follow(_PREVIEW, job, patience=5)

    def _show(self, preview: _Preview) -> None:
        if self.picture.image.isNull():
            self._list_fonts()
        self._usable_style = preview.style
        self.picture.show_image(preview.image)
        self.size_label.setText(preview.size)
        self.banner.show_messages()
        self._allow_saving(True)

    def _refuse(self, error: EpiGUIError) -> None:
        if self.picture.image.isNull():
            self._list_fonts()
        self.picture.fade()
        self.size_label.clear()
        self.banner.show_error(error)
        self._allow_saving(False)

    def _list_fonts(self) -> None:
        """After the first picture, which it would hold up."""
        job = Job(tr("Drawing the figure"), _fonts, self.styling.offer_fonts)
        self._services.jobs.submit(_FONTS, job)

    def _allow_saving(self, is_allowed: bool) -> None:
        for one in (self.copy_button, self.save_button):
            one.setEnabled(is_allowed)

    def _save(self) -> None:
        self.save_button.setFocus()  # A number that is still being typed counts.
        kinds = {suffix: tr(title) for suffix, title in export.FIGURE_FORMATS.items()}
        if path := ask_save_path(self, self._services, "figure", kinds):
            style, edits = self.styling.style, self.editing.edits
            write = partial(_write, self._figure, edits, style, path)
            write_with_progress(self._services, write, path, self._tell)

    def _copy(self) -> None:
        self.copy_button.setFocus()
        work = partial(_png, self._figure, self.editing.edits, self.styling.style)
        job = Job(tr("Drawing the figure"), work, self._put_on_clipboard, self.banner.show_error)
        self._services.jobs.submit(_COPY, job)

    def _put_on_clipboard(self, picture: tuple[bytes, QImage]) -> None:
        content = QMimeData()
        content.setData("image/png", picture[0])  # With its resolution, so it pastes at its size.
        content.setImageData(picture[1])
        QApplication.clipboard().setMimeData(content)
        self._tell(tr("The figure is on the clipboard."))

    def _tell(self, text: str) -> None:
        """It stays open, for another format. A save may outlast it."""
        self._services.announce(text)
        if isValid(self):
            self.banner.show_messages([verbatim(text)], "success")

    def _finish(self) -> None:
        """The project remembers the last style that gave a picture, as one step."""
        for key in (_PREVIEW, _FONTS, _COPY):
            self._services.jobs.cancel(key)
        project, style = self._services.project, self._usable_style
        if style and style != (project.current.figure_style or DEFAULT_STYLE):
            project.change(lambda held: replace(held, figure_style=style))
