"""The outbreaks of the project: choose, rename or remove one, and say what is known of it."""

from PySide6.QtWidgets import QWidget

from epigui.core.base.messages import listing, tr
from epigui.core.base.names import MAX_NAME
from epigui.core.outbreak.privacy import unused_columns
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession
from epigui.gui.widgets.basic import button, column, form, label, row, set_tip, show_rows
from epigui.gui.widgets.disease_choice import DiseaseChoice
from epigui.gui.widgets.outbreak_controls import OutbreakChoice, PopulationBox
from epigui.gui.widgets.text_box import TextBox
from epigui.gui.widgets.ticks import Tick


class OutbreakForm(QWidget):
    def __init__(self, services: Services, session: DataSession) -> None:
        super().__init__()
        self._services, self._session = services, session
        self.choice = OutbreakChoice(session)
        self.remove_button = button(tr("Remove"), self._remove)
        set_tip(self.remove_button, tr("Take this outbreak out of the project. Its results stay."))
        self.name = TextBox(maxLength=MAX_NAME)
        self.name.editingFinished.connect(self._rename)
        self.population = PopulationBox(services, session)
        self.disease = DiseaseChoice(services, session)
        self.all_columns = Tick(tr("Save all columns in the project"))
        self.all_columns.clicked.connect(session.keep_all_columns)
        self.privacy = label(role="muted", wrap=True)
        self._facts = form(
            (tr("Name"), self.name),
            (tr("Population"), self.population),
            (tr("Disease"), self.disease),
        )
        self.setLayout(
            column(
                label(tr("Outbreak"), "heading"),
                row((self.choice, 1), self.remove_button),
                self._facts,
                self.all_columns,
                self.privacy,
                spacing=7,
            )
        )
        self.hide()

    def _rename(self) -> None:
        if self.name.isModified():
            self.name.setModified(False)
            self._session.rename(self.name.text())
            self.refresh()

    def _remove(self) -> None:
        if outbreak := self._session.outbreak:
            self._session.remove()
            text = tr("Deleted “{name}”. Undo brings it back.")
            self._services.announce(text.format(name=outbreak.title))

    def refresh(self) -> None:
        outbreak, data = self._session.outbreak, self._session.data
        self.setVisible(outbreak is not None)
        if outbreak is None:
            return
        if not (self.name.hasFocus() and self.name.isModified()):
            self.name.setText(outbreak.title)
            self.name.setCursorPosition(0)
        show_rows(self._facts, ((self.name, data), (self.population, data), (self.disease, data)))
        unused = unused_columns(outbreak.reading)
        if outbreak.keeps_all_columns:
            text = tr("Anyone who is given the project can read: {columns}.")
        else:
            text = tr("To protect the people in this list, the project leaves out: {columns}.")
        self.privacy.setText(text.format(columns=listing(unused, 6)))
        self.all_columns.setChecked(outbreak.keeps_all_columns)
        for part in (self.all_columns, self.privacy):
            part.setVisible(bool(unused))
