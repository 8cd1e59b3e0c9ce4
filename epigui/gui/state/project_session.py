"""The open project: what every page holds, gathered into steps that can be undone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from epigui.core.base.equality import same
from epigui.core.base.progress import Progress
from epigui.core.base.specs import Spec
from epigui.core.data.source import Source
from epigui.core.estimators.spec import FitResult
from epigui.core.outbreak.outbreak import Outbreak, Outbreaks
from epigui.core.project.contents import Project
from epigui.core.project.storage import Stamp
from epigui.core.run import run
from epigui.core.study.result import Study

T = TypeVar("T")
_MOST_STEPS = 200
_MOST_SOURCES = 3  # Besides those of the newest step. They can be large.
_ALWAYS_HELD = ("outbreaks",)  # Any other part is None while it has its defaults.


@dataclass(frozen=True)
class _Part:
    default: Any
    read: Callable[[], Any]
    show: Callable[[Any], None]


def _recalled_or_run(spec: Spec[T], views: tuple[Any, ...], progress: Progress) -> T:
    known: list[T] = [view for view in views if same(getattr(view, "spec", None), spec)]
    return known[0] if known else run(spec, progress)


def _sources(steps: list[Project]) -> set[Source]:
    return {one.reading.source for step in steps for one in step.outbreaks.items}


def _joined(outbreaks: Outbreaks, given: Outbreak) -> Outbreaks:
    """With this one in view, and with what is known about it."""
    if given.data and given.is_named:
        outbreaks, held = outbreaks.holding(given)
    else:
        outbreaks = outbreaks.opening(given.reading)
        held = outbreaks.current or given
    known = replace(given, number=held.number, name=held.name)
    return replace(outbreaks.replacing(known), chosen=held.number)


class ProjectSession(QObject):
    """It looks at the pages a few times a second, so that no edit can go unnoticed."""

    changed = Signal()
    moved = Signal(str)  # The part that Undo or Redo changed.
    recalled = Signal()  # `views` holds results for the pages to show.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.stamp: Stamp = None  # Of the file, as it was last read or written.
        self.opening = object()  # Another with each project, for jobs that outlast theirs.
        self.views: tuple[Any, ...] = ()
        self.shown: list[Callable[[], Iterable[Any]]] = []  # Each gives a page's results.
        self._history, self._place = [Project()], 0
        self._saved: Project | None = self.current
        self._seen = self.current
        self._parts: dict[str, _Part] = {}
        timer = QTimer(self, interval=300)
        timer.timeout.connect(self._look)
        timer.start()

    @property
    def current(self) -> Project:
        return self._history[self._place]

    @property
    def last_saved(self) -> Project | None:
        return self._saved

    @property
    def input_paths(self) -> list[Path]:
        """The data files that are open, which nothing may be written over."""
        return [Path(path) for source in _sources([self.current]) for path in source.paths]

    @property
    def is_modified(self) -> bool:
        return self.current is not self._saved

    def register(
        self, name: str, default: T, read: Callable[[], T], show: Callable[[T], None]
    ) -> None:
        """A page's share of the project, under the name of its field."""
        self.record()
        self._parts[name] = _Part(default, read, show)
        if (held := getattr(self.current, name)) is not None:
            show(held)
        self._settle()

    def work(self, spec: Spec[T]) -> Callable[[Progress], T]:
        """For a job. What the project was saved with is not computed again."""
        return partial(_recalled_or_run, spec, self.views)

    def deferred_work(self, spec_of: Callable[[], Spec[T]]) -> Callable[[Progress], T]:
        """As `work`, where even the spec takes time to make."""
        views = self.views
        return lambda progress: _recalled_or_run(spec_of(), views, progress)

    def _snapshot(self) -> Project:
        changes: dict[str, Any] = {}
        for name, part in self._parts.items():
            value = part.read()
            if name not in _ALWAYS_HELD and same(value, part.default):
                value = None
            if not same(value, getattr(self.current, name)):
                changes[name] = value
        return replace(self.current, **changes) if changes else self.current

    def _look(self) -> None:
        """A drag or a typed word is one step."""
        before, self._seen = self._seen, self._snapshot()
        if QApplication.mouseButtons() == Qt.MouseButton.NoButton and same(before, self._seen):
            self.record()

    def record(self) -> None:
        if (snapshot := self._snapshot()) is not self.current:
            self._push(snapshot)

    def _push(self, project: Project) -> None:
        steps = [*self._history[: self._place + 1], project][-_MOST_STEPS:]
        while len(_sources(steps) - _sources(steps[-1:])) > _MOST_SOURCES:
            del steps[0]
        self._history, self._place = steps, len(steps) - 1
        self.changed.emit()

    def change(self, edit: Callable[[Project], Project]) -> None:
        """For the results, which no page holds, and whatever changes with them."""
        self.record()
        before = self.current
        self._push(edit(before))
        if self.current.outbreaks is not before.outbreaks:
            self._show(self.current, self._parts, always=False)
            self._settle()

    def _settle(self) -> None:
        """A page may tidy what it is given; that is no edit of the user's."""
        is_saved, self._history[self._place] = not self.is_modified, self._snapshot()
        self._saved = self.current if is_saved else self._saved

    def _show(self, project: Project, names: Iterable[str], always: bool) -> None:
        for name in names:  # The data come first, as the other pages start over with new data.
            part, held = self._parts[name], getattr(project, name)
            wanted = part.default if held is None else held
            if always or not same(part.read(), wanted):
                part.show(wanted)

    def can_move(self, way: int) -> bool:
        return 0 <= self._place + way < len(self._history)

    def move(self, way: int) -> None:
        """Undo (-1) or redo (1)."""
        self.record()
        if self.can_move(way):
            before, self._place = self.current, self._place + way
            names = (*self._parts, "results")
            differing = [n for n in names if not same(getattr(before, n), getattr(self.current, n))]
            self._show(self.current, self._parts, always=False)
            self._settle()
            self.changed.emit()
            self.moved.emit(differing[0] if differing else "")

    def open(self, project: Project, path: Path | None, is_saved: bool = True) -> None:
        self.path, self.views, self.opening = path, project.views, object()
        self._history, self._place = [replace(project, views=(), notes=())], 0
        self._saved = self.current if is_saved else None
        self._show_all()

    def take_over(self, other: "ProjectSession") -> None:
        """From the window that this one replaces."""
        self.views = other.whole("").views
        self.path, self.stamp, self._saved = other.path, other.stamp, other._saved
        self._history, self._place = other._history, other._place
        self._show_all()

    def _show_all(self) -> None:
        self._show(self.current, self._parts, always=True)
        self._settle()
        self.changed.emit()
        self.recalled.emit()

    def set_up(self, project: Project) -> None:
        """Only the parts that it has, as one step."""
        self.record()
        self.views = project.views
        # Its outbreak joins those that are open, to which results may be tied.
        given, open_now = project.outbreaks.current, self.current.outbreaks
        if given:
            project = replace(project, outbreaks=_joined(open_now, given))
        names = [name for name in self._parts if getattr(project, name) is not None]
        if not given:
            names.remove("outbreaks")
        self._show(project, names, always=True)
        self.record()
        self.recalled.emit()

    def settings(self) -> Project:
        """Those of every page that has been built, also where they are its defaults."""
        held = {name: part.read() for name, part in self._parts.items()}
        return replace(self.whole(""), **held)

    def whole(self, page: str) -> Project:
        """With the results in view, to be saved."""
        self.record()
        shown = [view for results in self.shown for view in results() if view is not None]
        # A page that was not visited has not asked for its saved result yet.
        waiting = [
            view for view in self.views if type(view) not in {FitResult, Study, *map(type, shown)}
        ]
        return replace(self.current, views=(*shown, *waiting), page=page)

    def mark_saved(self, step: Project, path: Path | None) -> None:
        self._saved, self.path = step, path
        self.changed.emit()
