"""Say which column holds which counts, and of what kind."""

from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from epigui.core.base.messages import tr
from epigui.core.data.request import COLUMN_KINDS, IMPORTED, STANDARD_COMPARTMENTS, ColumnChoice
from epigui.core.models.series import STANDARD_FLOWS
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import Choice, clear, label, set_tip


class RoleForm(QWidget):
    def __init__(self, session: DataSession, stacked: bool = False, is_open: bool = False) -> None:
        """`stacked` puts each kind under its column. An open form takes series of any name."""
        super().__init__()
        self._session = session
        self._stacked = stacked
        self._is_open = is_open
        self.another: Choice | None = None
        self._titles: dict[str, str] = {}
        self._flows: set[str] = set()
        self.columns: dict[str, Choice] = {}
        self.kinds: dict[str, Choice] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnStretch(2, 0 if stacked else 1)
        session.changed.connect(self._refresh)

    def show_roles(self, titles: Mapping[str, str], flows: Collection[str]) -> None:
        if titles == self._titles and set(flows) == self._flows:
            return
        self._titles, self.columns, self.kinds = dict(titles), {}, {}
        self._flows = set(flows)
        clear(self._grid)
        for i, (role, title) in enumerate(titles.items()):
            kinds = ["new", "total", "restarting"] if role in flows else ["current"]
            if self._is_open and role not in (*STANDARD_FLOWS, IMPORTED, *STANDARD_COMPARTMENTS):
                kinds = ["current", "new", *kinds]
            self.columns[role] = Choice()
            self.kinds[role] = Choice({kind: tr(COLUMN_KINDS[kind]) for kind in kinds})
            self.columns[role].setAccessibleName(title)
            self.columns[role].chosen.connect(partial(self._choose, role))
            self.kinds[role].chosen.connect(partial(self._choose_kind, role))
            top = 2 * i if self._stacked else i
            self._grid.addWidget(label(title, wrap=True), top, 0)
            self._grid.addWidget(self.columns[role], top, 1)
            self._grid.addWidget(self.kinds[role], *((top + 1, 1) if self._stacked else (top, 2)))
        if self._is_open:
            self.another, top = Choice(), len(titles) * (2 if self._stacked else 1)
            self.another.setAccessibleName(tr("Another series"))
            set_tip(self.another, tr("Such as hospital beds. It can be described and forecast."))
            self.another.chosen.connect(lambda column: self._choose(column, column))
            self._grid.addWidget(label(tr("Another series"), wrap=True), top, 0)
            self._grid.addWidget(self.another, top, 1)
        self._refresh()

    def _current(self) -> dict[str, ColumnChoice]:
        session = self._session
        if session.request.columns is not None:
            return {choice.role: choice for choice in session.request.columns}
        series = session.data.series if session.data else ()
        return {s.role: ColumnChoice(s.role, s.column) for s in series}

    def _choose(self, role: str, column: str | None, kind: str | None = None) -> None:
        """A column has one role, so it leaves any other."""
        others = [c for c in self._current().values() if c.role != role and c.column != column]
        chosen = [ColumnChoice(role, column, kind)] if column else []
        self._session.edit(columns=(*others, *chosen))

    def _choose_kind(self, role: str, kind: str) -> None:
        self._choose(role, self.columns[role].key, kind)

    def _refresh(self) -> None:
        current, data = self._current(), self._session.data
        options: dict[str | None, str] = {None: tr("Not observed")}
        options |= {column: column for column in self._session.survey.columns}
        if self.another:
            used = {choice.column for choice in current.values()}
            self.another.set_options({c: c for c in self._session.survey.columns if c not in used})
            self.another.show_key(None)
            self.another.setEnabled(self.another.count() > 0)
        for role, box in self.columns.items():
            choice = current.get(role)
            box.set_options(options)
            box.show_key(choice.column if choice else None)
            found = data.get(role).kind if choice and data and role in data.roles else None
            self.kinds[role].show_key((choice.kind if choice else None) or found)
            self.kinds[role].setVisible(
                choice is not None and (role in self._flows or not self._stacked)
            )
