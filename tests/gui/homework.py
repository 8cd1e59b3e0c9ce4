"""A lesson written, taken, handed in and marked by clicks. Each part yields what is in view."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMessageBox

from epigui.core.base.messages import tr

YES = QMessageBox.StandardButton.Yes
DISCARD = QMessageBox.StandardButton.Discard


def dialog_of(ui):
    (dialog,) = (one for one in ui.window.findChildren(QDialog) if one.isVisible())
    return dialog


def write_in(ui, box, text):
    """As a keyboard of any language delivers it."""
    assert box.isVisible() and box.isEnabled()
    box.selectAll()
    (box.insertPlainText if hasattr(box, "insertPlainText") else box.insert)(text)
    ui.settle()


def open_tab(ui, name):
    page = ui.open_page("classroom")
    bar = page.tabs.tabBar()
    place = bar.tabRect(page.tabs.indexOf(page.views[name])).center()
    ui.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
    ui.settle()
    return page.views[name]


def add_step(ui, text, kind, question):
    ui.click(ui.window.writing_bar.add_button)
    step = dialog_of(ui)
    write_in(ui, step.text, text)
    ui.choose(step.kind, tr(kind))
    write_in(ui, step.question, question)
    return step


def write_lesson(ui, folder):
    """Four steps: a choice, a number that varies by student, a goal, and free text."""
    tab = open_tab(ui, "write")
    yield "no lesson yet"
    ui.click(tab.new_button)
    write_in(ui, tab.title, "Week 3: thresholds")
    yield "no steps yet"
    ui.click(tab.add_button)
    rows = ui.window.pages.simulate.panel.rows
    for name, value in (("N", "1000"), ("I", "1"), ("beta", "0.3"), ("gamma", "0.1")):
        ui.type(rows[name].box, value)
    yield "writing"
    step = add_step(ui, "Explain it.", "Free text", "Why does the outbreak end?")
    write_in(ui, step.explanation, "SECRET: too few are left susceptible.")
    ui.type(step.points, "3")
    ui.click(step.done_button)
    step = add_step(ui, "Look at the curves.", "A choice", "Is everyone infected?")
    for box, text in zip(step.choices.boxes, ("Yes, all", "No & never"), strict=True):
        write_in(ui, box, text)
    ui.click(step.choices.rights[1])
    yield "a choice"
    ui.click(step.done_button)
    step = add_step(ui, "Your β is {beta}.", "A number", "How high is your peak?")
    ui.choose(step.outcome, tr("Peak"))
    ui.click(step.vary.add_button)
    yield "a number"
    ui.click(step.done_button)
    step = add_step(ui, "Flatten the curve.", "A goal for the model", "Get the peak under 100.")
    ui.type(step.goal.rows[0][2], "100")
    ui.click(step.allowed["beta"])
    assert step.unlimited.isVisible() and [name for name, *_ in step.vary.limits] == ["beta"]
    yield "a goal"
    ui.click(step.done_button)
    ui.click(ui.window.writing_bar.steps_button)
    for _ in range(3):
        ui.click(tab.down_button)
    yield "the steps"
    ui.answer_file_dialogs(folder / "teacher.lesson")
    ui.click(tab.save_button)
    ui.answer_file_dialogs(folder / "students.lesson")
    ui.click(tab.copy_button)
    ui.click(tab.close_button)


def open_lesson(ui, path):
    ui.answer_file_dialogs(path)
    ui.answer_questions(DISCARD)
    ui.click(ui.open_page("classroom").open_button)
    ui.settle()


def take_lesson(ui, folder, name, id="", choice=1, peak=None, settings=None, words=""):
    """Without a `peak`, the student reads theirs off the page."""
    bar, page = ui.window.lesson_bar, ui.window.pages.simulate
    open_lesson(ui, folder / "students.lesson")
    dialog = dialog_of(ui)
    write_in(ui, dialog.name, name)
    write_in(ui, dialog.id, id)
    yield "the name"
    ui.click(dialog.begin_button)
    ui.click(bar.form.choices[choice])
    yield "choosing"
    ui.click(bar.next_button)
    ui.type(bar.form.number, peak or page.curves.figures.cards[1][1].text())
    yield "typing a number"
    ui.click(bar.next_button)
    for setting, value in (settings or {"beta": "0.15"}).items():
        ui.type(page.panel.rows[setting].box, value)
    ui.click(bar.form.settings_button)
    yield "reaching a goal"
    ui.click(bar.next_button)
    write_in(ui, bar.form.words, words)
    yield "free text"
    ui.answer_file_dialogs(folder / "class" / f"{name}.handin")
    ui.answer_questions(YES)
    ui.click(bar.next_button)


def mark_class(ui, folder):
    tab = open_tab(ui, "mark")
    yield "nothing to mark"
    ui.answer_file_dialogs(folder / "teacher.lesson")
    ui.click(tab.lesson_button)
    ui.answer_file_dialogs(folder / "class")
    ui.click(tab.folder_button)
    yield "marks"


def homework(ui, folder):
    yield from write_lesson(ui, folder)
    words = "لأن عدد المعرضين للإصابة يقل حتى لا تعدي الحالة الواحدة أكثر من حالة."
    yield from take_lesson(ui, folder, "طالبة أولى", "0071", words=words)
    (folder / "class" / "notes.txt").write_text("Late: none.")
    yield from mark_class(ui, folder)
