"""The forest plot or the small multiples of many places, a page at a time."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import tr
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import Choice, column, holder, label, row, tool
from epigui.gui.widgets.plot import Plot
from epigui.report.blocks import Figure
from epigui.report.results.places_figures import forest_limits, forest_plot, small_multiples
from epigui.report.results.places_rows import Measure, Row, ranked

_FOREST_ROWS, _PANELS = 20, 9


class PlacesPlots(QWidget):
    """`controls` is for the owner to place."""

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.plot, self.subject, self._position = Plot(services), Choice(), label(role="muted")
        self.subject.setAccessibleName(tr("What to plot"))
        self.previous_button = tool("‹", tr("Earlier places"), partial(self._turn, -1))
        self.next_button = tool("›", tr("Further places"), partial(self._turn, 1))
        self._pager = holder(row(self.previous_button, self._position, self.next_button, spacing=4))
        self.controls = holder(row(self.subject, self._pager))
        self._rows: Sequence[Row] = ()
        self._panels: dict[str, dict[Row, Figure]] = {}
        self._is_sorted, self._page = False, 0
        self.subject.chosen.connect(lambda: self._turn(-self._page))
        self.setLayout(column(self.plot))

    def show_forest(
        self, rows: Sequence[Row], measures: Sequence[Measure], is_sorted: bool
    ) -> None:
        """Unless the user has sorted the rows, the highest comes first."""
        self._rows, self._is_sorted = rows, is_sorted
        self._offer({measure: measure.title for measure in measures})

    def show_multiples(self, rows: Sequence[Row], panels: dict[str, dict[Row, Figure]]) -> None:
        self._rows, self._panels = rows, panels
        self._offer({title: title for title in panels})

    def _offer(self, subjects: dict[Measure, str] | dict[str, str]) -> None:
        before = self.subject.key
        self.subject.set_options(subjects)
        self.subject.show_key(before if before in subjects else next(iter(subjects), None))
        self.subject.setVisible(len(subjects) > 1)
        self._turn(-self._page)

    def _turn(self, pages: int) -> None:
        subject, self._page = self.subject.key, self._page + pages
        if isinstance(subject, Measure):
            rows = [one for one in self._rows if subject in one.estimates]
            rows = rows if self._is_sorted else ranked(rows, subject)
            figure: Figure | None = forest_plot(
                self._paged(rows, _FOREST_ROWS), subject, forest_limits(rows, subject)
            )
        else:
            panels = self._panels.get(subject, {})
            rows = self._paged([one for one in self._rows if one in panels], _PANELS)
            figure = small_multiples(subject, [panels[one] for one in rows], 3) if rows else None
        self.plot.show_figure(figure)
        self.plot.show_all()

    def _paged(self, rows: list[Row], size: int) -> list[Row]:
        first, last = self._page * size, min((self._page + 1) * size, len(rows))
        text = tr("{first} to {last} of {count}")
        self._position.setText(text.format(first=first + 1, last=last, count=len(rows)))
        self.previous_button.setEnabled(first > 0)
        self.next_button.setEnabled(last < len(rows))
        self._pager.setVisible(len(rows) > size)
        return rows[first:last]
