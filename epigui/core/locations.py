"""Where shipped resources are, and where the program may write."""

import os
from pathlib import Path

import platformdirs

RESOURCES = Path(__file__).resolve().parent.parent / "resources"


def user_folder(purpose: str) -> Path:
    """The folder for "cache", "config", "data" or "log". EPIGUI_HOME moves them all."""
    if home := os.environ.get("EPIGUI_HOME"):
        return Path(home) / purpose
    folders = platformdirs.PlatformDirs("EpiGUI", appauthor=False)
    return Path(getattr(folders, f"user_{purpose}_dir"))
