"""What every page is given."""

from collections.abc import Callable
from dataclasses import dataclass, field

from PySide6.QtCore import QSettings

from epigui.core.models.library import built_in_models
from epigui.core.models.model import Model
from epigui.gui.shell.jobs import JobRunner
from epigui.gui.shell.theme import Theme
from epigui.gui.state.project_session import ProjectSession


@dataclass(frozen=True)
class Services:
    jobs: JobRunner
    theme: Theme
    settings: QSettings
    project: ProjectSession
    announce: Callable[[str], None]  # A passing line in the status bar.
    models: list[Model] = field(default_factory=lambda: list(built_in_models().values()))
