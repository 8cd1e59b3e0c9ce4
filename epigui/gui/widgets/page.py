"""The frame that every page shares."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from epigui.gui.widgets.basic import Stretched, column, holder, label
from epigui.gui.widgets.flow import Flow
from epigui.gui.widgets.scroll_area import ScrollArea


class Page(QWidget):
    def arrange(
        self,
        title: str,
        beside_title: Sequence[Stretched],
        *body: Stretched,
        footer: Sequence[Stretched] = (),
    ) -> None:
        """The body scrolls where the window is too small for it; the rest stays in view."""
        heading = label(title, "title")
        self.purpose = label(role="muted", wrap=True)  # The navigation takes it from the help.
        area = ScrollArea(holder(column(*body)), sideways=True)
        top = column(Flow(heading, *beside_title, spacing=8), self.purpose, spacing=2)
        layout = column(top, (area, 1), spacing=6)
        if footer:
            layout.addWidget(Flow(*footer, spacing=8))
        layout.setContentsMargins(14, 8, 14, 0)
        self.setLayout(layout)
