"""What every page is given."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QSettings

from epigui.gui.jobs import JobRunner
from epigui.gui.theme import Theme


@dataclass(frozen=True)
class Services:
    jobs: JobRunner
    theme: Theme
    settings: QSettings
    announce: Callable[[str], None]  # A passing line in the status bar.
