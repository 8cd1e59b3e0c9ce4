"""The lesson being written. Every change is copied aside until the lesson is saved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from epigui.core.base.files import write_bytes
from epigui.core.base.locations import user_folder
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.outputs import protecting_inputs
from epigui.core.base.progress import Progress
from epigui.core.classroom import authoring
from epigui.core.classroom.lessons import SUFFIX, Lesson, load_lesson
from epigui.core.classroom.steps import LessonStep
from epigui.core.project.contents import Project
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.services import Services


def _folder() -> Path:
    return user_folder("data") / "unfinished lessons"


def unfinished_copies() -> dict[Path, float]:
    """With the time of their last change, newest first."""
    found = {}
    for copy in _folder().glob(f"*{SUFFIX}"):
        with suppress(FileNotFoundError):  # It is just being discarded.
            found[copy] = copy.stat().st_mtime
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))


class LessonDraft(QObject):
    changed = Signal()
    listed = Signal()  # The unfinished copies have changed.

    def __init__(self, parent: QObject, services: Services) -> None:
        super().__init__(parent)
        self._services = services
        self.lesson: Lesson | None = None
        self.saved: Lesson | None = None  # As it was last read from its file, or written to it.
        self.path: Path | None = None
        self.copy = Path()

    @property
    def steps(self) -> list[LessonStep]:
        return list(self.lesson.content.steps) if self.lesson else []

    def take_over(self, other: "LessonDraft") -> None:
        """From the window that this one replaces."""
        self.lesson, self.saved = other.lesson, other.saved
        self.path, self.copy = other.path, other.copy
        self.changed.emit()

    def _begin(self, lesson: Lesson, path: Path | None = None, copy: Path | None = None) -> None:
        """An earlier one that was not saved stays among the unfinished."""
        self.lesson, self.saved, self.path = lesson, None if copy else lesson, path
        self.copy = copy or _folder() / f"{authoring.new_id()}{SUFFIX}"
        self.changed.emit()

    def new(self) -> None:
        self._begin(authoring.new_lesson())

    def open(self, path: Path, is_template: bool = False) -> None:
        """A template becomes another lesson, whose hand-ins are its own."""

        def work(progress: Progress) -> tuple[Lesson, bool]:
            read = load_lesson(path, is_finished=False)
            return authoring.editable(read, progress), read.content.verbatim

        def done(found: tuple[Lesson, bool]) -> None:
            lesson, was_made_here = found
            if is_template:
                lesson = replace(lesson, content=replace(lesson.content, id=authoring.new_id()))
            if path.parent == _folder():
                self._begin(lesson, copy=path)
            else:  # A file that was written by hand is not replaced unasked.
                self._begin(lesson, path if was_made_here else None)

        self._services.jobs.submit("open", Job(tr("Setting up the lesson"), work, done))

    def close(self) -> None:
        self.lesson = None
        self.changed.emit()
        self.listed.emit()

    def _change(self, lesson: Lesson) -> None:
        self.lesson, copy = lesson, self.copy
        self._aside(copy, lambda: write_bytes(copy, authoring.lesson_bytes(lesson, copy.name)))
        self.changed.emit()

    def _aside(self, copy: Path, work: Callable[[], None]) -> None:
        job = Job(tr("Autosaving"), lambda _: work(), lambda _: self.listed.emit(), self._failed)
        self._services.jobs.submit(("autosave", copy), replace(job, is_protected=True))

    def _failed(self, error: EpiGUIError) -> None:
        self._services.announce(tr("Autosave failed: {why}").format(why=error.message.text))

    def discard(self, copy: Path) -> None:
        self._aside(copy, lambda: copy.unlink(missing_ok=True))

    def describe(self, **words: Any) -> None:
        if self.lesson:
            self._change(replace(self.lesson, content=replace(self.lesson.content, **words)))

    def _arrange(self, steps: list[LessonStep], **screens: Project) -> None:
        if self.lesson:
            self._change(authoring.with_steps(self.lesson, steps, **screens))

    def _still_varied(self, screen: Project) -> dict[str, tuple[float, float]]:
        """A student keeps their numbers in a new step, but for those that the teacher changed."""
        places = [i for i, step in enumerate(self.steps) if step.page == "simulate"]
        before = self.lesson.simulation_at(places[-1]) if self.lesson and places else None
        if before is None or screen.simulating is None:
            return {}
        now, ranges = screen.simulating.spec, self.steps[places[-1]].vary
        if now.model != before.model:
            return {}
        return {n: own for n, own in ranges.items() if now.values.get(n) == before.values.get(n)}

    def show_screen_in(self, place: int, screen: Project, **keys: Any) -> None:
        """With the step's keys that say where to look. The place after the last adds a step."""
        steps, name = self.steps, authoring.new_id()
        if place < len(steps):
            step = steps[place]
        else:
            step = LessonStep("", id=name, vary=self._still_varied(screen))
        vary = step.vary if screen.page == "simulate" else {}
        steps[place : place + 1] = [replace(step, screen=name, page=screen.page, vary=vary, **keys)]
        self._arrange(steps, **{name: screen})

    def edit(self, place: int, step: LessonStep) -> None:
        steps = self.steps
        if steps[place] != step:
            steps[place] = step
            self._arrange(steps)

    def move(self, place: int, to: int) -> None:
        steps = self.steps
        steps.insert(to, steps.pop(place))
        self._arrange(steps)

    def remove(self, place: int) -> None:
        steps = self.steps
        del steps[place]
        self._arrange(steps)

    def save(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        lesson, copy, inputs = self.lesson, self.copy, self._services.project.input_paths
        if lesson is None:
            return

        def work(_: Progress) -> None:
            with protecting_inputs(inputs):
                authoring.save_lesson(lesson, path)

        def done(_: object) -> None:
            if self.copy == copy:
                self.saved, self.path = lesson, path
                if self.lesson is lesson:
                    self.discard(copy)
                self.changed.emit()
            self._services.announce(tr("Saved {path}").format(path=path))
            then()

        self._services.jobs.submit(("save", path), Job(tr("Saving"), work, done, is_protected=True))
