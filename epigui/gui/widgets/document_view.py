"""A result on screen: its words and tables on one side, its figures on the other."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QTabBar, QTextBrowser, QWidget

from epigui.gui.shell.services import Services
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import card, column, holder, row
from epigui.gui.widgets.block_html import block_html
from epigui.gui.widgets.plot import Plot
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Table,
)

_SHORT, _SHORTEST = 490, 400


class BlockText(QTextBrowser):
    """The blocks that are not figures."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._blocks: tuple[Block, ...] = ()
        self.setOpenLinks(False)
        self.setAcceptDrops(False)
        self._is_dark = theme.dark
        theme.changed.connect(self._restyle)

    def showEvent(self, event: QShowEvent) -> None:
        self._restyle()
        super().showEvent(event)

    def _restyle(self) -> None:
        if self.isVisible() and self._is_dark != self._theme.dark:
            self._render()

    def show_blocks(self, blocks: tuple[Block, ...]) -> None:
        self._blocks = blocks
        self._render()

    def _render(self) -> None:
        self._is_dark = self._theme.dark
        position = self.verticalScrollBar().value()
        self.setHtml("".join(block_html(block, self._theme) for block in self._blocks))
        self.verticalScrollBar().setValue(position)


class FigureTabs(QWidget):
    """One plot, and a tab for each figure."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.figures: list[Figure] = []
        self.plot = Plot(services)
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self._show_current)
        self.setLayout(column(self.tabs, (self.plot, 1), spacing=6))

    def show_figures(self, figures: list[Figure]) -> None:
        self.figures = figures
        names = [(figure.tab or figure.title).replace("&", "&&") for figure in figures]
        old = [self.tabs.tabText(i) for i in range(self.tabs.count())]
        if names != old:
            current = self.tabs.tabText(self.tabs.currentIndex())
            self.tabs.blockSignals(True)
            for _ in old:
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tabs.setCurrentIndex(names.index(current) if current in names else 0)
            self.tabs.blockSignals(False)
        self.tabs.setVisible(len(figures) > 1)
        self._show_current()

    def _show_current(self) -> None:
        self.plot.show_figure(self.figures[self.tabs.currentIndex()] if self.figures else None)


class DocumentView(QWidget):
    def __init__(self, services: Services, stacked: bool = False) -> None:
        """`stacked` puts the figures above the text, for wide tables."""
        super().__init__()
        self.text = BlockText(services.theme)
        self.figures = FigureTabs(services)
        self.figures_side = holder(row(self.figures))
        parts = [card(column(self.text), margin=10), self.figures_side]
        way = Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal
        splitter = self.splitter = QSplitter(way, childrenCollapsible=False, handleWidth=10)
        for part in reversed(parts) if stacked else parts:
            splitter.addWidget(part)
        splitter.setSizes([5800, 4200] if stacked else [5300, 4700])
        self.setLayout(row(splitter))
        self._is_stacked = stacked
        self._has_wide_table = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
        super().resizeEvent(event)

    def _arrange(self) -> None:
        if self._is_stacked:  # On a short page, a stacked figure would be a sliver.
            is_short = self.height() < (_SHORTEST if self._has_wide_table else _SHORT)
            self.splitter.setOrientation(
                Qt.Orientation.Horizontal if is_short else Qt.Orientation.Vertical
            )

    def show_document(self, document: Document | None) -> None:
        blocks = document.blocks if document else ()
        self._has_wide_table = any(isinstance(b, Table) and len(b.columns) > 4 for b in blocks)
        self._arrange()
        self.text.show_blocks(blocks)
        self.figures.show_figures([block for block in blocks if isinstance(block, Figure)])
        self.figures.plot.canvas.show_all()
