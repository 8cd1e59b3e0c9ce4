"""Takes the clock out of the window, so that a seed repeats exactly on any machine.

Jobs wait until the test runs them, and timers until it fires them. The event loop never runs:
only posted events are delivered, and they keep their order.
"""

import threading
from types import SimpleNamespace

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from epigui.core.base.progress import Cancelled
from epigui.core.estimators import comparison, fitting
from epigui.core.forecasting import backtesting
from epigui.core.laboratory import sweeps
from epigui.core.replication import running as replicating
from epigui.core.solvers import simulation
from epigui.core.study import checks, running
from epigui.gui.shell import jobs


def _is_long_fit(spec):
    is_searched = spec.intervals != "wald" or None in spec.changes.values()
    is_random = spec.likelihood in ("particle", "kalman") and len(spec.data.times) > 20
    is_sampled = spec.method == "mcmc" and len(spec.data.times) > 20
    return is_searched or is_random or is_sampled or spec.likelihood == "particle"


def _is_long_simulation(spec):
    return spec.force or spec.runs * spec.until / spec.every > 50_000


# Work that would take long never ends here: it goes on until it is cancelled or replaced.
_LONG = (
    (fitting, "fit", _is_long_fit),
    (comparison, "compare", lambda spec: any(map(_is_long_fit, spec.fits))),
    (backtesting, "backtest", lambda spec: len(spec.data.times) > 20),
    (simulation, "simulate", _is_long_simulation),
    (sweeps, "sweep", lambda spec: len(spec.axes) > 1),
    (running, "run_study", lambda spec: spec.fits > 20),
    (replicating, "replicate", lambda spec: spec.paper == "estimators"),
    (checks, "first_look", lambda spec: True),
)


class Scheduler:
    def __init__(self, window, monkeypatch):
        self.window, self.waiting, self.delayed = window, [], []
        for pool in (window.jobs._pool, window.jobs._saving):
            monkeypatch.setattr(pool, "submit", lambda *job: self.waiting.append(job))
        monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: 0.0))
        monkeypatch.setattr(QTimer, "singleShot", lambda _, *call: self.delayed.append(call))
        for module, name, is_long in _LONG:
            monkeypatch.setattr(module, name, self._unless(is_long, getattr(module, name)))

    @staticmethod
    def _unless(is_long, work):
        def run(spec, *progress):
            if is_long(spec):
                raise Cancelled
            return work(spec, *progress)

        return run

    def deliver(self):
        QApplication.sendPostedEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def run_jobs(self, most):
        """On a thread of their own, as in the application, but one at a time and to their end."""
        while self.waiting and most:
            execute, number, work, cancel = self.waiting.pop(0)
            most -= not cancel.is_set()
            thread = threading.Thread(target=execute, args=(number, work, cancel))
            thread.start()
            thread.join()
            self.deliver()

    def fire_timers(self):
        delayed, self.delayed = self.delayed, []
        for *owner, call in delayed:
            if all(map(isValid, owner)):
                call()
        for timer in self.window.findChildren(QTimer):
            if (
                isValid(timer)
                and timer.isActive()
                and timer.parent() is not self.window.files.autosave
            ):
                if timer.isSingleShot():
                    timer.stop()
                timer.timeout.emit()
        self.deliver()

    def finish(self):
        """Until nothing is left but work that never ends."""
        self.deliver()
        self.run_jobs(1000)
