"""The controls of one change of a parameter."""

import re
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPlainTextEdit

from epigui.core.base.direction import isolated
from epigui.core.base.messages import tr
from epigui.core.data.numbers import read_number
from epigui.core.groups.groups import in_group, name_and_group
from epigui.core.models.model import Model
from epigui.core.solvers.interventions import CHANGE_KINDS, Change
from epigui.core.solvers.thresholds import Threshold
from epigui.gui.pages.simulate.start_form import StartForm
from epigui.gui.widgets.basic import Choice, column, form, label, row, tool
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.sizing import scaled
from epigui.report.results.interventions import parameter_title


def _points(text: str) -> list[tuple[float, float]] | None:
    lines = (re.split(r"[\s;]+|,\s+", line.strip()) for line in text.splitlines() if line.strip())
    cells = [line[0].split(",") if len(line) == 1 else line for line in lines]
    numbers = [[read_number(c.replace(",", "."), ".") for c in line] for line in cells]
    pairs = [
        (t, v) for t, v in (n for n in numbers if len(n) == 2) if t is not None and v is not None
    ]
    return pairs if len(pairs) == len(numbers) >= 2 else None


class ChangeCard(QFrame):
    edited = Signal(object)  # The new change, or None to remove it.

    def __init__(self, model: Model, change: Change, population: float) -> None:
        super().__init__()
        self.setObjectName("card")
        self._change = change
        self.parameter = Choice({p.name: parameter_title(model, p.name) for p in model.parameters})
        names = model.groups.names if model.groups else ()
        self.group = Choice({None: tr("In all groups"), **{name: isolated(name) for name in names}})
        self.group.setAccessibleName(tr("Group"))
        self.when = StartForm(model, population)
        self.lifted = NumberBox(optional=True, width=64)
        self.lifted.setPlaceholderText(tr("never"))
        self.kind = Choice({key: tr(title) for key, title in CHANGE_KINDS.items()})
        self.scale = Choice({True: tr("times its own value"), False: tr("as the new value")})
        self.start, self.end, self.value = (NumberBox(width=64) for _ in range(3))
        self.table = QPlainTextEdit(tabChangesFocus=True)
        self.table.setFixedHeight(scaled(90))
        self._table_hint = label(role="muted", wrap=True)
        self.remove_button = tool("✕", tr("Remove"), lambda: self.edited.emit(None))
        self._amount = Flow(self.value, (self.scale, 1), spacing=6)
        self._form = form(
            (tr("From"), self.start), (tr("Until"), self.end), (tr("Lifted at"), self.lifted)
        )
        self._clock = label(tr("The times count from the threshold."), "muted", wrap=True)
        top = row((self.parameter, 1), self.remove_button, spacing=6)
        kinds = Flow((self.kind, 2), (self.group, 3), spacing=6)
        timing = column(self.when, self._clock, self._form, self.table, self._table_hint, spacing=6)
        self.setLayout(column(top, kinds, self._amount, timing, margin=8, spacing=6))
        self.group.setVisible(bool(names))
        for choice in (self.parameter, self.group):
            choice.chosen.connect(self._read_parameter)
        self.when.edited.connect(self._wait_for)
        self.lifted.edited.connect(lambda end: self.edited.emit(replace(self._change, until=end)))
        self.scale.chosen.connect(
            lambda relative: self.edited.emit(replace(self._change, relative=relative))
        )
        self.kind.chosen.connect(self._choose_kind)
        for box in (self.start, self.end, self.value):
            box.edited.connect(self._read_boxes)
        self.table.textChanged.connect(self._read_table)
        self.show_change(change)

    def show_change(self, change: Change) -> None:
        self._change, is_table = change, change.kind == "table"
        shared, group = name_and_group(change.parameter)
        self.parameter.show_key(shared)
        self.group.show_key(group)
        self.when.show_threshold(change.when)
        self._clock.setVisible(change.when is not None)
        self.lifted.follow(change.until)
        self.kind.show_key(change.kind)
        self.scale.show_key(change.relative)
        self.start.follow(change.times[0])
        self.end.follow(change.times[-1])
        self.value.follow(change.values[-1])
        self._form.setRowVisible(self.start, not is_table)
        self._form.setRowVisible(self.end, change.kind == "ramp")
        self.value.setVisible(not is_table)
        for widget in (self.table, self._table_hint):
            widget.setVisible(is_table)
        points = list(zip(change.times, change.values, strict=False))
        if is_table and _points(self.table.toPlainText()) != points:
            self.table.setPlainText(
                "\n".join(f"{time:.10g}  {value:.10g}" for time, value in points)
            )

    def _read_parameter(self) -> None:
        name, group = self.parameter.key, self.group.key
        self.edited.emit(
            replace(self._change, parameter=name if group is None else in_group(name, group))
        )

    def _wait_for(self, when: Threshold | None) -> None:
        change = self._change
        if when and change.when is None:
            change = change.shifted(-change.times[0])
        self.edited.emit(replace(change, when=when))

    def _choose_kind(self, kind: str) -> None:
        start, value = self._change.times[0], self._change.values[-1]
        later = start + max(start / 2, 1.0)
        shapes = {
            "step": ((start,), (value,)),
            "ramp": ((start, later), (value,)),
            "table": ((start, later), (value, value)),
        }
        self.edited.emit(replace(self._change, times=shapes[kind][0], values=shapes[kind][1]))

    def _read_boxes(self) -> None:
        times = tuple(box.value or 0.0 for box in (self.start, self.end)[: len(self._change.times)])
        self.edited.emit(replace(self._change, times=times, values=(self.value.value or 0.0,)))

    def _read_table(self) -> None:
        points = _points(self.table.toPlainText())
        hint = tr("A time and a value on each line.")
        self._table_hint.setText(
            hint
            if points
            else tr("Not in use yet: each of two or more lines needs a time and a value.")
        )
        if points:
            times, values = zip(*points, strict=True)
            if (times, values) != (self._change.times, self._change.values):
                self.edited.emit(replace(self._change, times=times, values=values))
