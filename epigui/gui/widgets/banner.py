"""An inline message."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from epigui.core.base.messages import EpiGUIError, Message
from epigui.gui.widgets.basic import set_style_flag


class Banner(QLabel):
    """Hidden while it has nothing to say. `codes` names what it shows."""

    def __init__(self, longest: int = 330) -> None:
        super().__init__()
        self._longest = longest
        self.codes: list[str] = []
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setProperty("level", "note")
        self.hide()

    def show_messages(self, messages: Iterable[Message] = (), level: str = "note") -> None:
        messages = list(messages)
        self.codes = [message.code for message in messages]
        texts = [message.text for message in messages]
        most = self._longest
        self.setText("\n".join(text if len(text) <= most else text[:most] + "…" for text in texts))
        set_style_flag(self, "level", level)
        self.setVisible(bool(messages))

    def show_error(self, error: EpiGUIError) -> None:
        self.show_messages([error.message], "error")
