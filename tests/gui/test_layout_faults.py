"""Each check of the layout can fail, and the shared widgets pass where Qt's own do not."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from PySide6.QtGui import QImage, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTabBar,
    QTableView,
    QTextBrowser,
    QWidget,
)

from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import STRETCH, Choice, button, column, holder, label, row, scrolling
from epigui.gui.widgets.block_table import BlockTable
from epigui.gui.widgets.document_view import BlockText, FigureTabs
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.key_figures import KeyFigures
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.plot_canvas import PlotCanvas
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick
from epigui.report.blocks import Figure, Layer, Table
from epigui.report.results.forecast_numbers import LeadingNumber
from tests.gui.layout_faults import layout_faults, settle_layout

WORDS = "Several words that need a good deal of room"
DATES = "2020-03-01, 2020-06-15, 2020-11-30"
LINE = Layer("line", np.arange(9.0), np.arange(9.0) ** 2, "blue", "I")
WIDE = Table(
    "Errors",
    ("Method", *(f"Training {i}" for i in range(8))),
    [(name, *range(941_000 + 10 * i, 941_008 + 10 * i)) for i, name in enumerate(("ls", "mle"))],
    numeric=tuple(range(1, 9)),
)


@pytest.fixture
def stage(application, qtbot):
    """A styled window without a layout, so that a widget takes whatever size it is given."""
    window = QWidget()
    window.theme = Theme(window, dark=False)
    window.theme.apply_style(window)
    window.resize(700, 500)
    qtbot.addWidget(window)
    window.show()
    return window


def put(stage, widget, width, height=34):
    widget.setParent(stage)
    widget.setFixedSize(width, height)
    widget.show()
    settle_layout()
    return widget


def filled(widget, method, *contents):
    for content in contents:
        getattr(widget, method)(content)
    return widget


def plain_table(column_width):
    table = QTableView()
    model = QStandardItemModel(table)
    model.appendRow([QStandardItem("941,000") for _ in range(3)])
    table.setModel(model)
    table.verticalHeader().hide()
    table.horizontalHeader().setMinimumSectionSize(10)
    table.horizontalHeader().setDefaultSectionSize(column_width)
    return table


def entries():
    view = filled(QListWidget(wordWrap=True), "addItem", WORDS)
    view.item(0).setSizeHint(view.fontMetrics().size(0, "Several words"))
    return view


def document(html):
    return filled(QTextBrowser(), "setHtml", html)


FAULTY = {
    "label": (lambda: QLabel("941"), (9, 30), "clipped text"),
    "lines": (lambda: label(WORDS, wrap=True), (90, 30), "clipped lines"),
    "word": (lambda: label("Training", wrap=True), (30, 90), "clipped word"),
    "button": (lambda: QPushButton(WORDS), (90, 34), "clipped text"),
    "check box": (lambda: QCheckBox(WORDS), (90, 34), "clipped text"),
    "wrapped check box": (lambda: Tick(WORDS), (120, 24), "clipped text"),
    "number": (lambda: NumberBox(1.314514623e-05), (92, 34), "clipped number"),
    "dates": (lambda: QLineEdit(DATES), (150, 34), "clipped text"),
    "flat box": (lambda: QLineEdit("1"), (150, 20), "clipped height"),
    "drop-down": (lambda: filled(QComboBox(), "addItem", WORDS), (150, 34), "clipped text"),
    "stub of a title": (lambda: Choice({1: WORDS}), (80, 34), "clipped text"),
    "tabs": (lambda: filled(QTabBar(), "addTab", WORDS, WORDS), (300, 40), "clipped tabs"),
    "sideways": (lambda: scrolling(row(label(WORDS))), (150, 90), "clipped sideways"),
    "broken word": (lambda: document("Training"), (45, 200), "broken word"),
    "wide text": (lambda: document(f"<pre>{WORDS}</pre>"), (150, 90), "clipped sideways"),
    "narrow cell": (lambda: plain_table(30), (300, 90), "clipped number"),
    "cell at the edge": (lambda: plain_table(100), (230, 90), "clipped number"),
    "entry": (entries, (120, 90), "clipped entry"),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_widget_without_room_is_found(stage, name):
    make, size, fault = FAULTY[name]
    put(stage, make(), *size)
    assert any(line.startswith(fault) for line in layout_faults(stage)), layout_faults(stage)


def test_overlap_and_a_widget_beyond_its_parent_are_found(stage):
    first, second = (put(stage, QPushButton("Run"), 90) for _ in range(2))
    assert [line[:7] for line in layout_faults(stage)] == ["overlap"]
    second.move(first.width(), 0)
    assert not layout_faults(stage)
    second.move(stage.width() - 20, 0)
    assert [line[:10] for line in layout_faults(stage)] == ["clipped at"]


def test_a_squeezed_plot_and_faults_of_its_axes_are_found(stage):
    canvas = put(stage, PlotCanvas(stage.theme), 400, 110)
    canvas.show_figure(Figure("Cases", "Day", "People", (LINE,)))
    assert [line[:8] for line in layout_faults(stage)] == ["squeezed"]
    canvas.setFixedHeight(300)
    assert not layout_faults(stage)
    frame = canvas.framing.frame
    astray = replace(frame.texts[0], x=0)
    canvas.framing.frame = replace(frame, texts=(astray, astray))
    assert [line[:7] for line in layout_faults(stage)] == ["overlap", "clipped"]


@pytest.mark.parametrize("value", [1.314514623e-05, 9_999_999_999, -1.234567891e-100, 941])
def test_a_number_box_grows_to_its_number(stage, value):
    box = NumberBox(0, width=30)
    put(stage, holder(row(box, STRETCH)), 300)
    box.show_value(value)
    assert not layout_faults(stage) and float(box.text().replace(",", "")) == value


def test_long_text_is_shortened_between_its_numbers(stage):
    box = put(stage, TextBox(DATES), 150)
    box.clearFocus()
    assert box.shown_text() == "2020-03-01, …" and not layout_faults(stage)


def test_buttons_go_on_in_another_line(stage):
    buttons = [button(f"Button {i}", print) for i in range(5)]
    put(stage, holder(column(Flow(*buttons), STRETCH)), 250, 200)
    assert not layout_faults(stage) and len({one.y() for one in buttons}) == 3


def test_a_wide_table_goes_on_below_itself_and_loses_no_number(stage):
    text = put(stage, BlockText(stage.theme), 300, 400)
    text.show_blocks((WIDE,))
    assert not layout_faults(stage)
    words = text.toPlainText().split()
    assert all(words.count(f"{value:,}") == 1 for line in WIDE.rows for value in line[1:])
    assert words.count("mle") > 1
    text.setFixedWidth(690)
    assert not layout_faults(stage) and text.toPlainText().split().count("mle") == 1


def test_a_table_covers_the_column_that_its_edge_would_cut(stage):
    table = put(stage, BlockTable(), 260, 120)
    table.show_table(WIDE)
    assert not layout_faults(stage) and table.cover.isVisible()
    table.horizontalScrollBar().setValue(table.horizontalScrollBar().maximum())
    assert not layout_faults(stage) and table.cover.geometry().right() < table.width() / 2
    table.setFixedWidth(698)
    table.show_table(replace(WIDE, columns=WIDE.columns[:4]))
    assert not layout_faults(stage) and not table.cover.isVisible()


@pytest.mark.parametrize("width", [690, 420, 200])
def test_key_figures_keep_their_numbers_whole(stage, width):
    figures = KeyFigures()
    put(stage, holder(column(figures, STRETCH)), width, 490)
    figures.show_figures([LeadingNumber("Final size", "1,402,112,941", "ever infected")] * 4)
    assert not layout_faults(stage)


def test_figures_whose_tabs_do_not_fit_are_offered_in_a_list(ui, stage):
    view = put(stage, FigureTabs(ui.window.services), 400, 400)
    view.show_figures([Figure(f"Series number {i}", "Day", "People", (LINE,)) for i in range(9)])
    assert not layout_faults(stage)
    ui.choose(view.choice, "Series number 8")
    assert view.plot.figure.title == "Series number 8"
    view.show_figures(view.figures[:2])
    assert view.tabs.isVisible() and not view.choice.isVisible()
    stage.close()


def ink_of_dots(stage, make, spare_height=0):
    """What a final ي has more than a final ى, which is the same letter without its dots."""
    ink = []
    for word in ("النهائي", "النهائى"):
        widget = make(word)
        frame = put(stage, holder(column(widget)), 300)
        widget.setFixedHeight(widget.sizeHint().height() + spare_height)
        frame.setFixedHeight(widget.height())
        settle_layout()
        image = frame.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
        lines = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)
        ink.append(int(lines[:, : image.width()].sum()))
        frame.hide()
    return ink[1] - ink[0]


def key_figure(word):
    figures = KeyFigures(1)
    figures.show_figures([LeadingNumber(word, word, word)])
    return figures


def named_row(word):
    table = BlockTable()
    table.rows.names = (word,)
    table.show_table(Table("", ("",), [("",)]))
    table.verticalHeader().show()
    table.setSelectionMode(table.SelectionMode.NoSelection)
    table.clearSelection()
    return table


def test_a_rows_name_keeps_its_dots(stage):
    whole = ink_of_dots(stage, partial(label, role="muted"), 20)
    assert ink_of_dots(stage, named_row) > 0.8 * whole


ROLES = ("", "muted", "heading", "figure", "title", "hero")
DOTTED = {
    **{f"{role} label": partial(label, role=role) for role in ROLES},
    "wrapped label": partial(label, wrap=True),
    "button": QPushButton,
    "check box": Tick,
    "drop-down": lambda word: Choice({1: word}),
    "text box": TextBox,
    "tab": lambda word: filled(QTabBar(), "addTab", word),
}


@pytest.mark.parametrize("name", DOTTED)
def test_the_dots_under_a_final_yeh_are_all_drawn(stage, name):
    whole = ink_of_dots(stage, DOTTED[name], spare_height=20)
    assert whole > 300 and ink_of_dots(stage, DOTTED[name]) == pytest.approx(whole, rel=0.03)


def test_key_figures_keep_the_dots_that_a_tight_label_loses(stage):
    roles = "muted", "figure", "muted"
    whole = sum(ink_of_dots(stage, partial(label, role=role), 20) for role in roles)
    assert ink_of_dots(stage, key_figure) == pytest.approx(whole, rel=0.08)
    assert ink_of_dots(stage, QLabel, -3) < 0.8 * ink_of_dots(stage, QLabel, 20)
