"""What the wizard asks of each of its steps."""

from dataclasses import dataclass, field

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.core.drafts.fit import FitDraft
from epigui.core.estimators.spec import FitResult, Posterior
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import DataSession


@dataclass
class WizardState:
    session: DataSession
    draft: FitDraft = field(default_factory=FitDraft)
    result: FitResult | None = None  # Of the draft and the data as they are now.
    chains: Posterior | None = None  # To be continued by the next run.


class WizardStep(QWidget):
    edited = Signal()  # The draft changed, so any result is out of date.
    readiness_changed = Signal()

    def __init__(self, services: Services, state: WizardState) -> None:
        super().__init__()
        self.services = services
        self.state = state

    def enter(self) -> None:
        """Show the state as it is now."""

    def leave(self) -> None:
        """Stop any work that belongs to this step."""

    def is_complete(self) -> bool:
        return True

    def change(self, **values: object) -> None:
        """Set fields of the draft."""
        changed = {n: v for n, v in values.items() if getattr(self.state.draft, n) != v}
        for name, value in changed.items():
            setattr(self.state.draft, name, value)
        if changed:
            self.edited.emit()
            self.enter()
