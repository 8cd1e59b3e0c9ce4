import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QLabel, QMessageBox, QTabBar

from epigui.core.classroom.lessons import built_in_lessons
from epigui.gui.shell.help import HelpDialog
from epigui.gui.shell.navigation import PAGES
from epigui.gui.widgets.banner import Banner
from epigui.gui.widgets.plot import Plot


@pytest.mark.parametrize("name", built_in_lessons())
def test_every_lesson_sets_up_its_pages_and_marks_answers(ui, name):
    window, bar = ui.window, ui.window.lesson_bar
    ui.click(ui.open_page("classroom").start_buttons[name])
    for step in built_in_lessons()[name].content.steps:
        ui.settle()
        page = window.pages.currentWidget()
        assert window.pages.key == step.page and bar.text.text() == step.text
        if step.replication:
            assert page.replication.isVisible() and page.replication.choice.key == step.exhibit
        else:
            plots = page.findChildren(Plot)
            ui.wait(lambda plots=plots: any(p.isVisible() and p.figure for p in plots))
        assert not [
            b.text()
            for b in page.findChildren(Banner)
            if b.isVisible() and b.property("level") == "error"
        ]
        assert window.height() == 700 and not window.findChild(QMessageBox)
        for number, choice in enumerate(bar.form.choices, start=1):
            ui.click(choice)
            assert bar.feedback.codes == ["right" if number == step.answer else "wrong"]
        if step.value is not None:
            for factor, code in ((1.2, "wrong"), (1.01, "right")):
                ui.type(bar.form.number, str(factor * step.value))
                assert bar.feedback.codes == [code]
        ui.click(bar.next_button)
    assert not bar.isVisible() and not window.files.has_unsaved_work()


def test_playing_and_scrubbing(ui):
    page = ui.open_page("simulate")
    page.tabs.setCurrentWidget(page.play)
    ui.settle()
    ui.click(page.play.play_button)
    ui.wait(lambda: page.play.slider.value() > 2)
    ui.click(page.play.play_button)
    pictures = []
    for position in (0, 400):
        page.play.slider.setValue(position)
        pictures.append((page.play.dots.grab().toImage(), page.play.diagram.grab().toImage()))
    assert all(first != last for first, last in zip(*pictures, strict=True))
    assert (page.play.dots.dots == 2).sum() == pytest.approx(941, abs=2)


def test_fitting_by_hand_then_by_the_optimiser(ui):
    page = ui.open_page("classroom")
    page.tabs.setCurrentWidget(page.by_hand)
    hand = page.by_hand
    ui.click(hand.example_button)
    for line, value in zip(hand.rows, ("1.669226", "0.44345"), strict=True):
        ui.type(line.box, value)
    assert float(hand.error.text()) == pytest.approx((4121.94 / 14) ** 0.5, abs=0.05)
    hand._timer.setInterval(0)
    ui.click(hand.climb_button)
    ui.wait(lambda: not hand._timer.isActive())
    assert hand.rows[0].box.value == pytest.approx(1.727, abs=2e-3)
    assert len(ui.pixels_of(hand.surface, "purple")[0]) > 10


def test_help_and_tooltips(ui):
    for key, (title, _) in PAGES.items():
        ui.window.pages.show_page(key)
        ui.menu("help")
        dialog = ui.window.findChild(HelpDialog)
        assert dialog.topics.currentItem().text() == title and len(dialog.text.toPlainText()) > 150
    assert ui.window.menus.actions["help"].shortcut().toString() == "F1"
    page = ui.open_page("simulate")
    assert all(line.toolTip() for line in page.panel.rows.values())
    assert all(title.toolTip() for title, _, _ in page.curves.figures.cards)


def test_arabic_takes_over_the_work_and_leaves_no_english(ui):
    fit = ui.fit_example("boarding-school")
    ui.window.switch_language("ar")
    window = ui.window
    window.jobs.crashed.connect(ui.crashes.append)
    ui.settle()
    assert window is not ui.first and window.isRightToLeft() and window.isWindowModified()
    assert (
        window.pages.fit.state.result is fit
        and "تقدير" in window.pages.fit.results_step.view.text.toPlainText()
    )
    assert window.sidebar.x() > window.pages.x() and window.project.can_move(-1)
    english = set()
    for key in PAGES:
        page = ui.open_page(key)
        texts = [w.text() for kind in (QLabel, QAbstractButton) for w in page.findChildren(kind)]
        texts += [bar.tabText(i) for bar in page.findChildren(QTabBar) for i in range(bar.count())]
        own_words = re.sub("<[^>]*>|«[^»]*»", "", " ".join(texts))  # A file's headers are quoted.
        english |= set(re.findall(r"\b[A-Z][a-z]{3,}", own_words))
    assert english <= {
        "Excel",
        "Open",
        "Stata",
        "Dask",
        "Anonymous",
        "Ctrl",
        "Shift",
        "Influenza",
        "British",
        "Medical",
        "Journal",
        "March",
        "Vries",
    }
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
    plot = ui.open_page("simulate").curves.plot
    rows, columns = ui.pixels_of(plot, "blue")  # S falls, and time runs to the right.
    assert rows[columns.argmin()] < rows[columns.argmax()]
    assert plot.canvas.axes["left"].x() < plot.canvas.view.x()
    assert (
        window.pages.simulate.panel.rows["beta"].box.layoutDirection()
        == Qt.LayoutDirection.LeftToRight
    )
