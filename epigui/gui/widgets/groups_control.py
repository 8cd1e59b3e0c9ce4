"""Split a model into groups, change them, or put it together again."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import EpiGUIError, listing, tr
from epigui.core.data.ages import country_title
from epigui.core.groups.groups import Groups
from epigui.core.models.model import Model
from epigui.core.models.splitting import with_groups
from epigui.gui.shell.errors import show_refusal
from epigui.gui.shell.services import Services
from epigui.gui.widgets.basic import button, label, row, set_tip, tool

# The country and the age breaks that the dialog opens on, where the page knows them.
Suggestion = Callable[[], tuple[str | None, Sequence[int] | None]]


def groups_text(groups: Groups) -> str:
    text = tr("Groups: {count}").format(count=len(groups))
    if groups.is_shipped:
        country = country_title(groups.source)
        text = tr("Age groups: {count} ({source})").format(count=len(groups), source=country)
    return listing([text, tr("edited")]) if groups.is_edited and groups.source else text


class GroupsControl(QWidget):
    groups_chosen = Signal(object)  # None for one population.

    def __init__(self, services: Services, suggestion: Suggestion = lambda: (None, None)) -> None:
        super().__init__()
        self._services, self._suggestion = services, suggestion
        self._model: Model | None = None
        self.split_button = button(tr("Split by age…"), self._ask)
        set_tip(self.split_button, tr("Or into districts or risk groups, by a table of your own."))
        self.summary = label(wrap=True)
        self.change_button = button(tr("Contacts…"), self._ask)
        self.join_button = tool("✕", tr("One population"), lambda: self.groups_chosen.emit(None))
        self.setLayout(
            row(
                (self.split_button, 1),
                (self.summary, 1),
                self.change_button,
                self.join_button,
                spacing=6,
            )
        )

    def show_model(self, model: Model) -> None:
        self._model = model
        self.split_button.setVisible(model.groups is None)
        for part in (self.summary, self.change_button, self.join_button):
            part.setVisible(model.groups is not None)
        self.summary.setText(groups_text(model.groups) if model.groups else "")

    def _ask(self) -> None:
        from epigui.gui.widgets.groups_dialog import GroupsDialog

        groups = self._model.groups if self._model else None
        dialog = GroupsDialog(self, self._services, groups, *self._suggestion())
        dialog.groups_chosen.connect(self._take)
        dialog.open()

    def _take(self, groups: Groups) -> None:
        try:
            if self._model:
                with_groups(self._model, groups)
        except EpiGUIError as error:
            show_refusal(self, error)
        else:
            self.groups_chosen.emit(groups)
