"""Uses the real window inside its event loop, and prints what it measured as JSON."""

import json
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QFileDialog

from epigui.gui.shell.application import open_window


class Painted(QObject):
    def __init__(self, widget):
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, _watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


class Session:
    def __init__(self, launched):
        self.application, self.window = open_window()
        sys.excepthook = sys.__excepthook__
        self.window.jobs.crashed.connect(self.fail)
        self.window.resize(1366, 728)
        self.found = {"held": 0, "memory": 0, "frames": {}}
        self.doing = ""
        warm, painted = [], Painted(self.window.pages.start)
        self.window.warmed_up.connect(lambda: warm.append(True))
        self.wait(lambda: painted.count)
        self.found["window"] = time.time() - launched
        self.wait(lambda: warm)
        self.found["warm"] = time.time() - launched

    def fail(self, error):
        self.found = None
        raise error

    def wait(self, condition):
        while not condition():
            self.application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def watch_event_loop(self):
        process, last = psutil.Process(), time.perf_counter()

        def tick():
            nonlocal last
            if (held := 1e3 * (time.perf_counter() - last)) > self.found["held"]:
                self.found |= {"held": held, "held_by": self.doing}
            self.found["memory"] = max(self.found["memory"], process.memory_info().rss / 1e6)
            last = time.perf_counter()

        timer = QTimer(self.window, interval=4, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()

    def do(self, name, action):
        self.doing = name
        action()
        until = time.perf_counter() + 0.2
        self.wait(lambda: not self.window.jobs.running and time.perf_counter() > until)

    def drag(self, name, page):
        painted, frames = Painted(page.curves.plot.canvas.viewport()), []
        self.doing = "dragging"
        for position in range(61, 211):
            start, before = time.perf_counter(), page.curves.result
            page.panel.rows["beta"].slider.setValue(position)
            self.wait(lambda before=before: page.curves.result is not before)
            count = painted.count
            self.wait(lambda count=count: painted.count > count)
            frames.append(1e3 * (time.perf_counter() - start))
        self.found["frames"][name] = frames

    def launch(self):
        pass

    def timed(self, name, action):
        self.doing, start = name, time.perf_counter()
        action()
        self.wait(lambda: not self.window.jobs.running)
        self.found[name] = time.perf_counter() - start

    def read(self, path):
        window = self.window
        self.watch_event_loop()
        self.timed("opening", partial(window.open_files, [Path(path)]))
        self.do("opening", lambda: None)
        table, frames = window.pages.data.table, []
        painted, bar = Painted(table.viewport()), table.verticalScrollBar()
        self.doing = "scrolling"
        for step in range(1, 101):
            start, count = time.perf_counter(), painted.count
            bar.setValue(bar.maximum() * step // 100)
            self.wait(lambda count=count: painted.count > count)
            frames.append(1e3 * (time.perf_counter() - start))
        self.found["scrolling"] = max(frames)
        self.timed("choosing", partial(window.pages.data.form.place.chosen.emit, "Egypt"))
        self.do("describing", partial(window.pages.data.tabs.setCurrentIndex, 1))

    def project(self, folder):
        window, path = self.window, Path(folder) / "study.epigui"
        self.watch_event_loop()
        self.timed("opening", partial(window.open_files, [path]))
        assert window.pages.study.shown.study.spec.fits == 72_000
        self.do("drawing", lambda: None)
        self.do("listing", partial(window.pages.show_page, "results"))
        self.timed("saving", window.files.save)

    def report(self, folder, suffix):
        window, path = self.window, Path(folder) / f"report{suffix}"
        self.do("opening", partial(window.open_files, [Path(folder) / "report.epigui"]))
        self.do("asking for the full report", window.pages.report.full.click)
        self.watch_event_loop()
        QFileDialog.getSaveFileName = lambda *_: (str(path), "")
        self.timed("writing", window.pages.report.export_button.report_actions[suffix].trigger)
        assert path.exists()

    def groups(self):
        from epigui.core.data.ages import age_groups

        self.watch_event_loop()
        self.do("opening Simulate", partial(self.window.pages.show_page, "simulate"))
        page = self.window.pages.simulate
        choice, showing = page.panel.model, page.curves.showing
        self.do("choosing SEIR", partial(choice.activated.emit, choice.findText("SEIR")))
        self.do("splitting", partial(page.panel.groups.groups_chosen.emit, age_groups("Iraq")))
        for index in range(showing.count()):
            showing.setCurrentIndex(index)
            self.do("showing", partial(showing.activated.emit, index))
            self.drag(showing.currentText().lower(), page)

    def what_if(self):
        pages = self.window.pages
        self.do("opening Iraq", pages.start.example_buttons["iraq"].click)
        while pages.fit.next_button.isVisible():
            self.do("fitting", pages.fit.next_button.click)
        self.do("trying a cut", pages.fit.what_if_button.click)
        page = pages.forecast
        painted, frames = Painted(page.figures.plot.canvas.viewport()), []
        for position in range(130, 230):
            start = time.perf_counter()
            page.what_if.cards[0].share.slider.setValue(position)
            self.wait(lambda: page.result is not None)
            count = painted.count
            self.wait(lambda count=count: painted.count > count)
            frames.append(1e3 * (time.perf_counter() - start))
        self.found["frames"]["cut"] = frames

    def work(self):
        from epigui.gui.shell.saving import write_in_background
        from epigui.report.composition import unnamed
        from epigui.report.export import write_report

        window = self.window
        self.watch_event_loop()
        self.do("opening Simulate", partial(window.pages.show_page, "simulate"))
        page = window.pages.simulate
        self.do(
            "choosing SEIR",
            partial(page.panel.model.activated.emit, page.panel.model.findText("SEIR")),
        )
        self.drag("SEIR", page)
        self.do("pinning", page.pin_button.click)
        self.drag("with a pinned run", page)
        with tempfile.TemporaryDirectory() as folder:
            for name, button in window.pages.start.example_buttons.items():
                self.do(f"opening {name}", button.click)
                for step in range(5):
                    self.do(f"{name}, step {step + 2}", window.pages.fit.next_button.click)
                write = partial(write_report, unnamed(window.pages.fit.state.result))
                self.do(
                    "exporting",
                    partial(write_in_background, window.services, write, Path(folder) / "r.html"),
                )
        self.found["main_job_memory"] = self.found["memory"]
        self.do("opening Iraq again", window.pages.start.example_buttons["iraq"].click)
        for key in ("monitor", "forecast", "study"):
            self.do(f"opening {key}", partial(window.pages.show_page, key))
        self.do("shortening the study", partial(window.pages.study.draft.change, replicates=10))
        self.do("running the study", window.pages.study.run_button.click)
        self.do("showing its cells", partial(window.pages.study.tabs.setCurrentIndex, 2))
        self.do("going back", partial(window.pages.show_page, "fit"))
        self.do("changing the theme", window.sidebar.theme_button.click)
        self.do("changing the theme", window.sidebar.theme_button.click)


if __name__ == "__main__":
    scenario, *arguments, launched = sys.argv[1:]
    session = Session(float(launched))
    getattr(session, scenario)(*arguments)
    session.window.close_unasked()
    print(json.dumps(session.found))
