"""The export view, and the texts of plots on screen."""

import threading
from itertools import combinations

import numpy as np
import pypdf
import pytest
from PIL import Image
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QImage
from PySide6.QtWidgets import QApplication

from epigui.core.project.storage import open_project, save_project
from epigui.gui.widgets.figure_export.dialog import FigureExport
from epigui.gui.widgets.groups_dialog import GroupsDialog
from epigui.gui.widgets.plot import Plot
from epigui.report.blocks import Figure, Layer
from epigui.report.palette import nth_colour
from epigui.report.writers import figure_writer


def opened(ui, button):
    ui.click(button)
    ui.settle()
    return next(view for view in ui.window.findChildren(FigureExport) if view.isVisible())


def saved_text(ui, view, path):
    ui.answer_file_dialogs(path)
    ui.click(view.save_button)
    return pypdf.PdfReader(path).pages[0].extract_text()


@pytest.fixture
def curves(ui):
    ui.click(ui.window.pages.start.simulate_button)
    return ui.window.pages.simulate.curves


def test_a_plot_is_exported_as_it_is_in_view_and_the_style_is_kept(ui, curves, tmp_path):
    threads, preview_of = [], figure_writer.preview_of
    ui.monkeypatch.setattr(
        figure_writer,
        "preview_of",
        lambda *given: threads.append(threading.current_thread()) or preview_of(*given),
    )
    plot = curves.plot
    plot.legend.names.linkActivated.emit("0")
    ui.click(plot.log_button)
    plot.canvas.zoom_to(20, 70)
    view = opened(ui, plot.save_button)
    assert [box.text() for box in view.editing.x_range] == ["20", "70"]
    ui.choose(view.styling.preset, "Journal, one column")
    ui.type(view.styling.dpi, "100")
    assert view.styling.preset.currentText() == "Your own settings"
    ui.click(view.styling.greyscale)
    words = set(saved_text(ui, view, tmp_path / "a.pdf").split())
    assert {"Infectious", "30", "60", "10", "100"} <= words and not {"Susceptible", "80"} & words

    ui.answer_file_dialogs(tmp_path / "a.png")
    ui.click(view.save_button)
    saved = QImage(str(tmp_path / "a.png")).convertToFormat(view.picture.image.format())
    assert saved.width() == 335 and saved.constBits() == view.picture.image.constBits()
    ui.click(view.copy_button)
    copied = QApplication.clipboard().mimeData().data("image/png").data()
    assert copied == (tmp_path / "a.png").read_bytes()
    assert Image.open(tmp_path / "a.png").mode == "L"
    assert threads and threading.main_thread() not in threads

    style = view.styling.style
    ui.type(view.styling.width, "0")
    assert view.banner.codes == ["figure_style"] and not view.save_button.isEnabled()
    view.reject()
    save_project(ui.window.project.whole("simulate"), tmp_path / "p.epigui")
    assert open_project(tmp_path / "p.epigui").figure_style == style
    again = opened(ui, plot.save_button)
    assert again.styling.style == style and again.width() <= again.screen().availableSize().width()
    again.reject()


def test_a_diagram_and_the_contacts_are_exported(ui, curves, tmp_path):
    ui.window.resize(1366, 900)
    ui.settle()
    view = opened(ui, curves.model_view.diagram.export_button)
    assert not view.editing.x_title.isVisible()
    assert "γ·I" in saved_text(ui, view, tmp_path / "a.pdf")
    view.reject()
    groups = GroupsDialog(ui.window, ui.window.services, None)
    groups.open()
    view = opened(ui, groups.export_button)
    assert groups.groups.names[-1] in saved_text(ui, view, tmp_path / "b.pdf")
    view.reject()
    groups.reject()


def test_a_calendars_zoom_is_given_in_dates(ui, tmp_path):
    days = 18300.0 + np.arange(200)
    plot = Plot(ui.window.services)
    ui.qtbot.addWidget(plot)
    plot.show_figure(Figure("", "", "", (Layer("line", days, days, "blue"),), calendar=True))
    plot.show()
    plot.canvas.zoom_to(18322.4, 18382.6)
    ui.qtbot.mouseClick(plot.save_button, Qt.MouseButton.LeftButton)
    ui.settle()
    view = plot.findChild(FigureExport)
    assert [box.text() for box in view.editing.x_range] == ["2020-03-01", "2020-05-01"]
    ui.type(view.editing.x_range[1], "2020-02-01")
    assert view.banner.codes == ["empty_range"]
    view.reject()
    plot.close()


def boxes(canvas):
    """Of its texts, as Qt measures their ink."""
    for text in canvas.framing.frame.texts:
        font = QFont(QApplication.font())
        font.setPixelSize(int(text.size + 1e-6))
        width = QFontMetricsF(font).horizontalAdvance(text.text)
        size = (font.pixelSize(), width) if text.is_vertical else (width, font.pixelSize())
        yield text.text, QRectF(text.x - size[0] / 2, text.y - size[1] / 2, *size)


def test_texts_on_a_small_plot_are_whole_and_apart(ui):
    days, long = (
        18300.0 + np.arange(90),
        "A long title that says what is counted, and in which unit",
    )
    many = tuple(
        Layer("line", days, 1e5 * i * days, nth_colour(i), f"{i} {long}") for i in range(30)
    )
    dots = (Layer("points", np.arange(20) * 1e-5, np.arange(20.0), "blue"),)
    figures = (
        Figure(long, long, long, many, calendar=True),
        Figure("", "عدد التكاثر الفعلي في الأسبوع الأخير", "", dots, y_ticks=(long,) * 20),
    )
    plot = Plot(ui.window.services)
    ui.qtbot.addWidget(plot)
    plot.show()
    for figure in figures:
        for size in ((240, 200), (330, 260), (700, 240), (900, 600)):
            plot.show_figure(figure)
            plot.canvas.setMinimumSize(0, 0)  # Smaller than a page would let it be.
            plot.setFixedSize(*size)
            ui.settle()
            canvas, texts = plot.canvas, list(boxes(plot.canvas))
            room = QRectF(canvas.rect()).adjusted(-0.5, -0.5, 0.5, 0.5)
            assert len(texts) >= 3 and [t for t, box in texts if not room.contains(box)] == []
            texts.append(("the plot", canvas.view.sceneBoundingRect()))
            pairs = combinations(texts, 2)
            assert [(a, b) for (a, one), (b, other) in pairs if one.intersects(other)] == []
            assert plot.legend.names.width() <= plot.legend.width()
            assert (
                canvas.geometry().bottom() < plot.legend.y() and plot.legend.height() < size[1] / 3
            )
    plot.close()
