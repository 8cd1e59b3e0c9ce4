"""One quantity's line in the parameters step."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QGridLayout

from epigui.core.base.messages import number, tr
from epigui.core.drafts.fit import QuantitySetting
from epigui.gui.widgets.basic import Choice, label, set_tip
from epigui.gui.widgets.number_box import NumberBox

FIXED, ESTIMATED, REMAINDER = "fixed", "estimated", "remainder"


class SettingRow(QObject):
    edited = Signal(object)  # A Setting, or None for "as the program sees fit".

    def __init__(
        self, parent: QObject, grid: QGridLayout, line: int, symbol: str, meaning: str, tip: str
    ) -> None:
        super().__init__(parent)
        self._in_use: float | None = None
        self.mode = Choice()
        self.value = NumberBox(optional=True, width=80)
        self.lower, self.upper = (NumberBox(optional=True, width=56) for _ in range(2))
        described = label(meaning, wrap=True)
        widgets = (
            label(symbol, "symbol"),
            described,
            self.mode,
            self.value,
            self.lower,
            self.upper,
        )
        for text in widgets[:2]:
            set_tip(text, tip)
        for place, widget in enumerate(widgets):
            widget.setAccessibleName(f"{symbol} {meaning}")
            grid.addWidget(widget, line, place)
        self.mode.chosen.connect(self._choose_mode)
        for box in (self.value, self.lower, self.upper):
            box.edited.connect(self._edit)

    def show_setting(
        self, mode: str, setting: QuantitySetting | None, in_use: float | None, may_follow: bool
    ) -> None:
        """`in_use` is the fixed value, or where the search would start."""
        self._in_use = in_use
        modes = {ESTIMATED: tr("Estimate"), FIXED: tr("Fix")}
        self.mode.set_options(modes | ({REMAINDER: tr("The rest")} if may_follow else {}))
        self.mode.show_key(mode)
        own = setting.value if setting else None
        self.value.follow(in_use if own is None and mode == FIXED else own)
        self.value.setPlaceholderText("" if in_use is None else number(in_use, 3))
        self.value.setEnabled(mode != REMAINDER)
        bounds = (setting.lower, setting.upper) if setting else (None, None)
        for box, bound in zip((self.lower, self.upper), bounds, strict=True):
            box.follow(bound if mode == ESTIMATED else None)
            box.setEnabled(mode == ESTIMATED)

    def _choose_mode(self, mode: str) -> None:
        if mode == FIXED:
            value = self.value.value
            self.edited.emit(
                QuantitySetting(True, float(f"{self._in_use or 1:.4g}") if value is None else value)
            )
        else:
            self.edited.emit(QuantitySetting(False) if mode == ESTIMATED else None)

    def _edit(self) -> None:
        if self.mode.key == FIXED:
            self.edited.emit(
                None if self.value.value is None else QuantitySetting(True, self.value.value)
            )
        else:
            self.edited.emit(
                QuantitySetting(False, self.value.value, self.lower.value, self.upper.value)
            )
