"""Ask which file to open or save, and write on a worker thread."""

from collections.abc import Callable, Hashable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from epigui.core.base.messages import listing, tr
from epigui.core.base.outputs import protecting_inputs
from epigui.core.base.progress import Progress
from epigui.gui.shell.errors import confirm
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services

_FOLDER = "folder"


def last_folder(services: Services) -> Path:
    return Path(str(services.settings.value(_FOLDER, str(Path.home()))))


def remember_folder(services: Services, folder: Path) -> None:
    services.settings.setValue(_FOLDER, str(folder))


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    existing = [path.name for path in paths if path.exists()]
    return not existing or confirm(
        parent, tr("Replace these files? {names}").format(names=listing(existing))
    )


def ask_open_path(parent: QWidget, services: Services, title: str, kinds: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder(services)), kinds)
    return Path(name) if name else None


def ask_save_path(
    parent: QWidget, services: Services, name: str, kinds: dict[str, str]
) -> Path | None:
    """`kinds` maps each suffix to its description."""
    filters = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}
    suggestion = str(last_folder(services) / f"{name}{next(iter(kinds))}")
    text, chosen = QFileDialog.getSaveFileName(parent, tr("Save"), suggestion, ";;".join(filters))
    if not text:
        return None
    path, suffix = Path(text), filters.get(chosen, next(iter(kinds)))
    remember_folder(services, path.parent)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + suffix)
    elif text == suggestion:  # Only the kind was changed.
        path = path.with_suffix(suffix)
    return path if path == Path(text) or may_replace(parent, [path]) else None


def write_in_background(services: Services, write: Callable[[Path], object], path: Path) -> None:
    write_with_progress(services, lambda _: write(path), path)


def write_with_progress(
    services: Services,
    write: Callable[[Progress], object],
    path: Path,
    tell: Callable[[str], None] | None = None,
) -> None:
    """It says that it has saved in the status bar, or else to `tell`."""

    def announce(_: object) -> None:
        (tell or services.announce)(tr("Saved {path}").format(path=path))

    project = services.project
    inputs = [*project.input_paths, *filter(None, [project.path])]
    digests = project.current.outbreaks.digests

    def work(progress: Progress) -> None:
        with protecting_inputs(inputs, digests):
            write(progress)

    services.jobs.submit(("export", path), Job(tr("Saving"), work, announce))


def is_export(key: Hashable) -> bool:
    return isinstance(key, tuple) and key[0] == "export"
