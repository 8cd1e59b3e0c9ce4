"""The three lessons state only what their screens show, and their answers are right."""

import re

import pytest

from epigui.core.classroom.lessons import built_in_lessons, load_lesson
from epigui.core.replication.papers import EXHIBITS, SUMMARY
from epigui.report.blocks import Table
from epigui.report.results.replications.describing import findings_of
from epigui.report.writers.text_writer import table_text
from tests.replications import exhibits, replication
from tests.support import refused


def numbers_in(text):
    """Dates too. A single digit may be a part of a formula or of a name."""
    return {n for n in re.findall(r"\d+(?:[-,.]\d+)*", text) if len(n) > 1}


def on_screen(paper, key):
    if key == SUMMARY:
        return findings_of(replication(paper)).summary
    one = exhibits(replication(paper))[key]
    block = table_text(one.block) if isinstance(one.block, Table) else one.block.title
    return f"{one.name} {one.remark} {block}"


def right_choice(paper, number):
    step = built_in_lessons()[paper].content.steps[number - 1]
    return step.choices[step.answer - 1] if step.choices else step.value


@pytest.mark.parametrize("paper", EXHIBITS)
def test_every_number_of_a_step_is_on_its_screen(paper):
    assert (SUMMARY, *exhibits(replication(paper))) == EXHIBITS[paper]
    stated = set()
    for step in built_in_lessons()[paper].content.steps:
        words = numbers_in(" ".join([step.text, step.question, step.explanation]))
        shown = on_screen(paper, step.exhibit) if step.replication else str(step.simulation.values)
        assert words <= numbers_in(shown), step.text
        stated |= words
    assert len(stated) >= 10


def test_the_answers():
    iraq, egypt, study = map(replication, EXHIBITS)
    assert right_choice("iraq", 2) == "It has no epidemic"
    assert iraq.ours("table-3", "R0", "at_printed") < 1
    assert right_choice("iraq", 4) == "About four hours"
    assert round(24 * iraq.ours("table-3", "period", "value")) == 4
    peak = max(range(21), key=lambda day: iraq.printed("table-4", str(day), "I"))
    assert right_choice("iraq", 5) == peak
    now = iraq.guided_fit.derived["R_now"]
    assert right_choice("iraq", 7) == "No" and now.lower < 1 < now.upper
    assert right_choice("egypt", 3) == 100 - 100 / 4
    assert "75" not in numbers_in(on_screen("egypt", "table-3"))
    errors = [egypt.ours("table-7", f"cases {name}", "rmse") for name in ("naive", "mlp")]
    assert right_choice("egypt", 8) == "The naive forecast" and errors[0] < errors[1]
    printed = {m: study.printed("cells-30", "True poisson", m) for m in ("mle", "ekf", "mcmc")}
    assert right_choice("estimators", 2) == "Bayes" and min(printed, key=printed.get) == "mcmc"


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ('page = "results"', "unknown_choice", "iraq, egypt"),
        (
            'page = "results"\nreplication = "iraq"\nexhibit = "table-9"',
            "unknown_choice",
            "table-4",
        ),
        ('replication = "iraq"', "no_results_page", "results"),
    ],
)
def test_a_teachers_mistake_is_named(write, keys, code, words):
    with refused(code, words):
        load_lesson(write(f'title = "Mine"\n[[steps]]\ntext = "Look."\n{keys}', "own.lesson"))
