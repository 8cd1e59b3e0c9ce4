"""The lesson being followed: setting up its steps, and taking its answers."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from epigui.core.base.equality import same
from epigui.core.base.messages import EpiGUIError, tr
from epigui.core.base.progress import Progress
from epigui.core.classroom import answers
from epigui.core.classroom.answers import Answer, HandIn
from epigui.core.classroom.judging import Judgement, judge, settings_of, with_settings
from epigui.core.classroom.lessons import NOBODY, Lesson, load_lesson
from epigui.core.classroom.steps import GOAL, NUMBER, LessonStep
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.project.contents import Project
from epigui.core.solvers.spec import SimulationSpec
from epigui.gui.shell.jobs import Job
from epigui.gui.shell.project_files import ProjectFiles
from epigui.gui.shell.services import Services
from epigui.gui.state.data_session import prepare

_JOB, _JUDGING = "lesson", "answer"


def _prepare(
    lesson: Lesson, work: HandIn, progress: Progress
) -> tuple[Project, SimulationSpec | None]:
    """With the simulation that the student is given. A goal goes on from their own settings."""
    project = lesson.project_at(work.place, progress, work.student)
    given = lesson.simulation_at(work.place, work.student)
    answer = work.answers.get(lesson.step_ids[work.place], Answer())
    if given and project.simulating and answer.settings and not answer.settings.has_other_model:
        own = replace(project.simulating, spec=with_settings(given, answer.settings))
        project = replace(project, simulating=own)
    prepare(project.outbreaks)
    return project, given


def _open(path: Path, _: Progress) -> tuple[Lesson, HandIn | None]:
    return load_lesson(path), answers.read_hand_in(path)


class LessonSession(QObject):
    changed = Signal()
    placed = Signal(str, str)  # The page and the view that the step shows.
    # A student's copy was opened, with the answers that its file holds, if any.
    homework_opened = Signal(object, object)

    def __init__(self, parent: QObject, services: Services, files: ProjectFiles) -> None:
        super().__init__(parent)
        self._services, self._files = services, files
        self.lesson: Lesson | None = None
        self.work = HandIn("", "", NOBODY)
        self.is_ready, self.is_saved = False, True
        self.given: SimulationSpec | None = None
        self.judgements: dict[int, Judgement] = {}
        self._data: Outbreaks | None = None
        self._before_trial: Project | None = None
        files.opening.connect(self._leave_project)

    @property
    def place(self) -> int:
        return self.work.place

    @property
    def step(self) -> LessonStep | None:
        return self.lesson.content.steps[self.place] if self.lesson else None

    @property
    def is_homework(self) -> bool:
        return bool(self.lesson and self.lesson.content.for_students)

    @property
    def current_answer(self) -> Answer | None:
        return self.work.answers.get(self.lesson.step_ids[self.place]) if self.lesson else None

    def start(self, lesson: Lesson, work: HandIn | None = None, is_saved: bool = True) -> None:
        """In a new project, so that the user's own is not disturbed."""

        def begin() -> None:
            self._files.is_scratch = True
            self._begin(lesson, work, is_saved)

        self._files.new(begin)

    def try_out(self, lesson: Lesson) -> None:
        """In the teacher's own project, whose pages are put back afterwards."""
        self.close()
        self._before_trial = self._services.project.settings()
        self._begin(lesson, None, is_saved=True)

    def open_file(self, path: Path) -> None:
        def opened(found: tuple[Lesson, HandIn | None]) -> None:
            if found[0].content.for_students:
                self.homework_opened.emit(*found)
            else:
                self.start(found[0])

        job = Job(tr("Setting up the lesson"), partial(_open, path), opened)
        self._services.jobs.submit("open", job)

    def take_over(self, other: "LessonSession") -> None:
        """From the window that this one replaces."""
        self.lesson, self.work, self.is_saved = other.lesson, other.work, other.is_saved
        self.given, self.judgements = other.given, other.judgements
        self._data, self._before_trial = other._data, other._before_trial
        self._files.is_scratch = other._files.is_scratch
        if self.lesson and not other.is_ready:
            self.go_to(self.place)
        else:
            self._stopped()

    def _begin(self, lesson: Lesson, work: HandIn | None, is_saved: bool) -> None:
        self.lesson, self.judgements, self._data, self.given = lesson, {}, None, None
        self.work = work or HandIn(lesson.id, lesson.content.title, NOBODY)
        self.is_ready, self.is_saved = False, is_saved
        self.go_to(min(max(self.place, 0), len(lesson.content.steps) - 1))

    def go_to(self, place: int) -> None:
        if self.lesson:
            self.take_forgotten_settings()
            self.work, self.is_ready, self.given = replace(self.work, place=place), False, None
            work = partial(_prepare, self.lesson, self.work)
            job = Job(
                tr("Setting up the lesson"), work, self._set_up, self._refuse, stopped=self._stopped
            )
            self._services.jobs.submit(_JOB, job)
            self.changed.emit()

    def _set_up(self, prepared: tuple[Project, SimulationSpec | None]) -> None:
        project, self.given = prepared
        if step := self.step:
            # Data that the learner was asked to open stay open, unless the step is a whole screen.
            is_new = bool(step.screen) or not same(project.outbreaks, self._data)
            self._data = project.outbreaks
            self._services.project.set_up(
                project if is_new else replace(project, outbreaks=Outbreaks())
            )
            self.placed.emit(step.page, step.shown_view)
            if self.lesson and step.kind == GOAL and self.current_answer:
                self._judge(self.lesson, self.place, self.current_answer)
        self._stopped()

    def _refuse(self, error: EpiGUIError) -> None:
        self._services.jobs.refused.emit(error)
        self._stopped()

    def _stopped(self) -> None:
        self.is_ready = True
        self.changed.emit()

    def answer(self, answer: Answer | None) -> None:
        """None takes it back."""
        lesson, step, place = self.lesson, self.step, self.place
        if not (lesson and step):
            return
        id, self.is_saved = lesson.step_ids[place], False
        kept = {other: held for other, held in self.work.answers.items() if other != id}
        self.judgements.pop(place, None)
        self._services.jobs.cancel((_JUDGING, place))
        if answer:
            if self.given and step.kind in (NUMBER, GOAL):
                answer = replace(answer, given=settings_of(self.given, self.given))
            kept[id] = answer
            # A goal is its own question, so even a student's copy can say whether it is met.
            if step.kind == GOAL or not self.is_homework:
                self._judge(lesson, place, answer)
        self.work = replace(self.work, answers=kept, saved=answers.now())
        self._keep_unsaved()
        self.changed.emit()

    def _judge(self, lesson: Lesson, place: int, answer: Answer) -> None:
        def done(judgement: Judgement) -> None:
            if self.lesson is lesson:
                self.judgements[place] = judgement
                self.changed.emit()

        student = self.work.student
        job = Job(tr("Simulating"), lambda _: judge(lesson, place, student, answer), done)
        self._services.jobs.submit((_JUDGING, place), job)

    def _settings(self) -> answers.Settings | None:
        shown = self._services.project.settings().simulating
        return settings_of(shown.spec, self.given) if shown and self.given else None

    def answer_with_settings(self) -> None:
        if settings := self._settings():
            self.answer(Answer(settings=settings))

    def take_forgotten_settings(self) -> None:
        """Until a goal is met, leaving its step answers it with the settings in view."""
        answer, judgement = self.current_answer, self.judgements.get(self.place)
        if not (self.step and self.step.kind == GOAL and self.given):
            return
        is_open = answer is None or (judgement is not None and not judgement.is_right)
        before = answer.settings if answer else settings_of(self.given, self.given)
        if is_open and self._settings() != before:
            self.answer_with_settings()

    def mark_saved(self, work: HandIn) -> None:
        if self.work.answers is work.answers:
            self.is_saved = True
            self._keep_unsaved()
            self.changed.emit()

    def _keep_unsaved(self) -> None:
        if self.is_homework:
            work, keep = self.work, answers.drop_unsaved if self.is_saved else answers.keep_unsaved
            job = Job(tr("Autosaving"), lambda _: keep(work), lambda _: None, self._autosave_failed)
            key = ("answers", work.lesson, work.student)
            self._services.jobs.submit(key, replace(job, is_protected=True))

    def _autosave_failed(self, error: EpiGUIError) -> None:
        self._services.announce(tr("Autosave failed: {why}").format(why=error.message.text))

    def finish(self) -> None:
        is_trial = self._before_trial is not None
        self.close()
        self.placed.emit("classroom", "write" if is_trial else "lessons")

    def _leave_project(self) -> None:
        self._before_trial = None
        self.close()

    def close(self) -> None:
        """Work from here on is the user's own."""
        self._services.jobs.cancel(_JOB)
        self.take_forgotten_settings()
        project = self._services.project
        if self._before_trial:
            project.set_up(self._before_trial)
        elif self.lesson and self._files.is_scratch and not self._files.has_unsaved_work():
            project.mark_saved(project.current, project.path)
        if self.is_homework and not self.is_saved:
            self._services.announce(
                tr("To go on with your answers, open the lesson again on this computer.")
            )
        self.lesson, self._before_trial, self._files.is_scratch = None, None, False
        self.changed.emit()
