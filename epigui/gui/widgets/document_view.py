"""A result on screen: its words and tables on one side, its figures on the other."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent, QTextOption
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabBar, QTextBrowser, QWidget

from epigui.core.base.messages import tr
from epigui.gui.shell.services import Services
from epigui.gui.shell.theme import Theme
from epigui.gui.widgets.basic import Choice, card, column, row
from epigui.gui.widgets.block_html import block_html, column_groups, least_widths
from epigui.gui.widgets.plot import Plot
from epigui.gui.widgets.scroll_area import overflow
from epigui.gui.widgets.sizing import scaled
from epigui.report.blocks import (
    Block,
    Document,
    Figure,
    Table,
)

_LEAST_TEXT = 260, 150
_TALL_TEXT = 260
_ROOMY_TEXT = 330  # Narrower text goes above or below the figures.


class BlockText(QTextBrowser):
    """The blocks that are not figures."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._blocks: tuple[Block, ...] = ()
        self._widths: list[tuple[Table, list[int]]] = []
        self._groups: list[list[list[int]]] = []
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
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
        self._blocks, metrics = blocks, self.fontMetrics()
        self._widths = [(b, least_widths(b, metrics)) for b in blocks if isinstance(b, Table)]
        self._render()
        self.updateGeometry()

    @property
    def _around(self) -> int:
        """The scroll bar, the document's margins, and the hundredth that a table leaves free."""
        return self.verticalScrollBar().sizeHint().width() + 12 + self.width() // 100

    def _column_groups(self, width: int) -> list[list[list[int]]]:
        return [column_groups(*measured, width - self._around) for measured in self._widths]

    def minimumSizeHint(self) -> QSize:
        least, height = map(scaled, _LEAST_TEXT)
        for (_, widths), groups in zip(self._widths, self._column_groups(0), strict=True):
            least = max(least, *(sum(widths[i] for i in group) + 36 for group in groups))
        return QSize(least, height)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._column_groups(self.width()) != self._groups:
            self._render()

    def _render(self) -> None:
        self._is_dark = self._theme.dark
        position = self.verticalScrollBar().value()
        self._groups = self._column_groups(self.width())
        groups = iter(self._groups)
        self.setHtml(
            "".join(
                block_html(block, self._theme, next(groups) if isinstance(block, Table) else ())
                for block in self._blocks
            )
        )
        self.verticalScrollBar().setValue(position)


class FigureTabs(QWidget):
    """One plot, and a tab for each figure; or a drop-down, where the tabs would not fit."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.figures: list[Figure] = []
        self.plot = Plot(services)
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self._show_current)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.choice = Choice()
        self.choice.setAccessibleName(tr("Figure"))
        self.choice.chosen.connect(self.tabs.setCurrentIndex)
        self._layout = column(self.tabs, self.choice, (self.plot, 1), spacing=6)
        self.setLayout(self._layout)
        self.choice.hide()

    def _offer(self) -> None:
        has_several, fit = len(self.figures) > 1, self.tabs.sizeHint().width() <= self.width()
        self.tabs.setVisible(has_several and fit)
        self.choice.setVisible(has_several and not fit)

    def minimumSizeHint(self) -> QSize:
        """A splitter does not ask how tall the wrapped title and legend are."""
        least = super().minimumSizeHint()
        height = self._layout.totalHeightForWidth(max(self.width(), least.width()))
        return QSize(least.width(), max(least.height(), height))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer()
        if event.size().width() != event.oldSize().width():
            self.updateGeometry()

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
        self.choice.set_options({i: one.tab or one.title for i, one in enumerate(figures)})
        self._offer()
        self._show_current()

    def _show_current(self) -> None:
        self.choice.show_key(self.tabs.currentIndex())
        self.plot.show_figure(self.figures[self.tabs.currentIndex()] if self.figures else None)


class DocumentView(QWidget):
    def __init__(self, services: Services, stacked: bool = False) -> None:
        """`stacked` puts the figures above the text where there is height, for wide tables."""
        super().__init__()
        self.text = BlockText(services.theme)
        self.figures = FigureTabs(services)
        self._text_side = card(column(self.text), margin=8)
        parts = [self._text_side, self.figures]
        way = Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal
        splitter = self.splitter = QSplitter(way, childrenCollapsible=False, handleWidth=10)
        for part in reversed(parts) if stacked else parts:
            splitter.addWidget(part)
        splitter.setSizes([5800, 4200] if stacked else [5300, 4700])
        splitter.setContentsMargins(0, 0, int(self.isRightToLeft()), 0)  # Qt mirrors it 1 px off.
        self.setLayout(row(splitter))
        self._is_stacked = stacked

    def minimumSizeHint(self) -> QSize:
        width = max(part.minimumSizeHint().width() for part in (self._text_side, self.figures))
        return QSize(width, self.splitter.minimumSizeHint().height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._arrange()
        return super().event(event)

    def _arrange(self) -> None:
        text, figures = self._text_side.minimumSizeHint(), self.figures.minimumSizeHint()
        beside = self.width() - self.splitter.handleWidth() - figures.width()
        # The plot's own least height, which unlike the legend's does not depend on this choice.
        needed = self.figures.plot.minimumSizeHint().height() + scaled(50 + _LEAST_TEXT[1])
        is_tall = self.height() - overflow(self) >= needed
        is_narrow = beside < max(text.width(), scaled(_ROOMY_TEXT))
        is_stacked = is_narrow or (self._is_stacked and is_tall)
        way = Qt.Orientation.Vertical if is_stacked else Qt.Orientation.Horizontal
        # A page that must scroll in any case may as well show a good part of the text.
        self.text.setMinimumHeight(scaled(_TALL_TEXT) if is_stacked and not is_tall else 0)
        if way != self.splitter.orientation():
            self.splitter.setOrientation(way)
            self.splitter.setSizes([5000, 5000])
            self.updateGeometry()

    def show_document(self, document: Document | None) -> None:
        blocks = document.blocks if document else ()
        self.text.show_blocks(blocks)
        self.figures.show_figures([block for block in blocks if isinstance(block, Figure)])
        self.figures.plot.canvas.show_all()
