"""Every figure of every kind of result, at every preset and in both languages."""

from functools import partial
from statistics import median

from epigui.core.base.language import speaking
from epigui.core.base.messages import InputError
from epigui.core.project.figure_style import PRESETS
from epigui.report.writers.figure_writer import preview_of
from tests.benchmarks.measuring import Measured, seconds
from tests.figures import every_figure, faults


def measure():
    drawn = faulty = refused = 0
    for language in ("en", "ar"):
        with speaking(language):
            for figure in every_figure().values():
                for style in PRESETS.values():
                    drawn += 1
                    try:
                        faulty += bool(faults(figure, style))
                    except InputError:
                        refused += 1
    yield Measured("Figures laid out", drawn)
    yield Measured("With text that is clipped or overprinted", faulty, most=0)
    yield Measured("Refused as too small", refused, most=0)
    times = [
        seconds(partial(preview_of, figure, PRESETS["journal"]), rounds=1)[0]
        for figure in every_figure().values()
    ]
    yield Measured("A preview at column size, median", 1000 * median(times), "ms", most=300)
    yield Measured("A preview at column size, slowest", 1000 * max(times), "ms")
