"""The lists in a step's form: choices, and quantities between two limits."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QRadioButton, QWidget

from epigui.core.base.messages import tr
from epigui.gui.widgets.basic import (
    STRETCH,
    Choice,
    button,
    clear,
    column,
    label,
    row,
    tool,
)
from epigui.gui.widgets.number_box import NumberBox
from epigui.gui.widgets.text_box import TextBox

Limits = tuple[str, float | None, float | None]
_MOST_ROWS = 12


class ChoiceRows(QWidget):
    edited = Signal()

    def __init__(self, choices: Sequence[str], answer: int) -> None:
        super().__init__()
        self.boxes: list[QLineEdit] = []
        self.rights: list[QRadioButton] = []
        self._group, self._rows = QButtonGroup(self), column(spacing=4)
        self.add_button = button(tr("Add a choice"), self._add)
        self.setLayout(column(self._rows, row(self.add_button, STRETCH), spacing=4))
        self._build([*choices] or ["", ""], answer)

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(box.text().strip() for box in self.boxes)

    @property
    def answer(self) -> int:
        return next((i for i, right in enumerate(self.rights, start=1) if right.isChecked()), 0)

    def _build(self, choices: list[str], answer: int) -> None:
        clear(self._rows)
        self.boxes, self.rights = [], []
        for number, text in enumerate(choices, start=1):
            right, box = QRadioButton(tr("Right")), TextBox(text)
            self._group.addButton(right)
            right.setChecked(number == answer)
            right.clicked.connect(self.edited)
            box.setPlaceholderText(tr("Choice {number}").format(number=number))
            box.setAccessibleName(box.placeholderText())
            box.textEdited.connect(self.edited)
            remove = tool("✕", tr("Remove"), partial(self._remove, number))
            remove.setEnabled(len(choices) > 2)
            self._rows.addLayout(row((box, 1), right, remove, spacing=6))
            self.boxes.append(box)
            self.rights.append(right)
        self.add_button.setEnabled(len(choices) < _MOST_ROWS)

    def _add(self) -> None:
        self._build([*self.choices, ""], self.answer)
        self.boxes[-1].setFocus()
        self.edited.emit()

    def _remove(self, number: int) -> None:
        choices, answer = list(self.choices), self.answer
        del choices[number - 1]
        self._build(choices, 0 if answer == number else answer - 1 if answer > number else answer)
        self.edited.emit()


class LimitRows(QWidget):
    edited = Signal()

    def __init__(
        self,
        titles: Mapping[str, str],
        rows: Sequence[Limits],
        words: tuple[str, str, str],
        usual: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        """`words` are on the button and before the boxes. With `usual` limits, both are needed."""
        super().__init__()
        # One that the screen has lost stays in view, to be removed.
        self._titles = {**{name: name for name, _, _ in rows if name not in titles}, **titles}
        self._words, self._usual = words, usual
        self.rows: list[tuple[Choice, NumberBox, NumberBox]] = []
        self._rows = column(spacing=4)
        self.add_button = button(words[0], self._add)
        self.setLayout(column(self._rows, row(self.add_button, STRETCH), spacing=4))
        self._build(list(rows))

    @property
    def limits(self) -> list[Limits]:
        return [(name.key, low.value, high.value) for name, low, high in self.rows]

    def _build(self, rows: list[Limits]) -> None:
        clear(self._rows)
        self.rows = []
        for place, (name, *limits) in enumerate(rows):
            choice = Choice(self._titles)
            choice.setAccessibleName(tr("Quantity"))
            choice.show_key(name)
            choice.chosen.connect(partial(self._choose, place))
            low, high = (NumberBox(limit, optional=self._usual is None) for limit in limits)
            for box, text in zip((low, high), self._words[1:], strict=True):
                box.setAccessibleName(text)
                box.edited.connect(self.edited)
            limited = label(self._words[1]), low, label(self._words[2]), high
            remove = tool("✕", tr("Remove"), partial(self._remove, place))
            self._rows.addLayout(row((choice, 1), *limited, remove, spacing=6))
            self.rows.append((choice, low, high))
        self.add_button.setEnabled(len(rows) < min(_MOST_ROWS, len(self._titles)))

    def _choose(self, place: int, name: str) -> None:
        if self._usual and name in self._usual:
            for box, limit in zip(self.rows[place][1:], self._usual[name], strict=True):
                box.show_value(limit)
        self.edited.emit()

    def _add(self) -> None:
        used = {name for name, _, _ in self.limits}
        name = next(name for name in self._titles if name not in used)
        low, high = (self._usual or {}).get(name, (None, None))
        self._build([*self.limits, (name, low, high)])
        self.edited.emit()

    def _remove(self, place: int) -> None:
        self._build([limits for i, limits in enumerate(self.limits) if i != place])
        self.edited.emit()
