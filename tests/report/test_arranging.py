"""What a report has by default, and how users' choices and languages change that."""

import ast
import html
import re
from dataclasses import replace

import pytest

import epigui
from epigui.cli.main import main
from epigui.core.base.direction import has_right_to_left, undirected
from epigui.core.base.language import speaking
from epigui.core.base.messages import Message, tr
from epigui.core.project.arrangement import Arrangement
from epigui.core.project.contents import Entry, Project, ReportPlan
from epigui.core.project.storage import open_project, save_project
from epigui.report import advice
from epigui.report.automatic_names import scenario_title
from epigui.report.blocks import Exhibit, Table
from epigui.report.composition import Items, Numbered, Text, compose, unnamed
from epigui.report.documents import document_of, name_of
from epigui.report.naming import saved_name, title_of
from epigui.report.selection import choices
from tests.core.test_translations import catalogue
from tests.support import ROOT, refused

SHORT, FULL = ReportPlan(), ReportPlan(is_full=True)


@pytest.fixture(scope="module")
def results():
    return epigui.open_project(ROOT / "tests" / "saved" / "format-2.epigui")


def numbered(report):
    return [piece for piece in report.pieces if isinstance(piece, Numbered)]


def prose(report):
    return undirected(" ".join(report.texts()))


def captions_in(path):
    found = re.findall(r"caption>(.*?)</(?:fig)?caption>", path.read_text(encoding="utf-8"))
    return [undirected(html.unescape(re.sub("<[^>]*>", "", one))) for one in found]


def test_keys_are_the_same_in_both_languages_and_the_full_report_has_everything(results):
    for name, result in results.items():
        (entry,) = unnamed(result)
        keys = [choice.key for choice in choices(entry, is_full=True)]
        with speaking("ar"):
            assert [choice.key for choice in choices(entry, is_full=False)] == keys, name
        exhibits = [b for b in document_of(result).blocks if isinstance(b, Exhibit)]
        assert len(set(keys)) == len(exhibits) and not {"table", "figure"} & set(keys), name
        shown = [piece.block for piece in numbered(compose([entry], FULL))]
        assert shown == [block for block in exhibits if not hasattr(block, "model")], name


def test_the_short_report_keeps_every_warning_and_opens_with_a_summary(results):
    for name, result in results.items():
        short, full = (compose(unnamed(result), plan) for plan in (SHORT, FULL))
        warnings = [
            [p.texts for p in report.pieces if isinstance(p, Items) and p.are_warnings]
            for report in (short, full)
        ]
        assert warnings[0] == warnings[1] and numbered(short), name
        assert short.pieces[0] == Text("Summary", "heading"), name
        assert re.search(r"\d|[Nn]o ", short.pieces[1].text) or name == "posterior", name


def test_captions_name_the_outbreak_and_the_period(results):
    first = numbered(compose(unnamed(results["fit"]), SHORT))[0]
    assert first.caption == (
        "Table 1. Estimates of the SIR model (Maximum likelihood), with 95% intervals. "
        "Influenza, boarding school 1978, from 1978-01-22 to 1978-02-04."
    )


def test_an_unusable_fit_is_left_out_beside_others_and_the_report_says_why(results):
    good, bad = Entry(1, "Good", results["fit"]), Entry(2, "Bad", results["posterior"])
    assert not bad.result.verdict.is_usable
    short, alone = compose([good, bad], SHORT), compose([good], SHORT)
    assert [p.caption for p in numbered(short)] == [p.caption for p in numbered(alone)]
    assert "left out" in prose(short) and "have not converged" in prose(short)
    assert "Hastings" not in prose(short) and len(short.sheets) == 2
    assert "Traces of the MCMC chains" in prose(compose([good, bad], FULL))
    asked = replace(bad, arrangement=Arrangement().including("traces", True))
    report = compose([good, asked], SHORT)
    assert numbered(report)[-1].block.key == "traces" and "have not converged" in prose(report)


def test_a_comparison_leaves_its_unusable_fits_to_the_full_report(results):
    comparison = results["comparison"]
    bad = replace(comparison.fits[0], spec=results["posterior"].spec, result=results["posterior"])
    mixed = unnamed(replace(comparison, fits=(bad, comparison.fits[0])))
    short, full = compose(mixed, SHORT), compose(mixed, FULL)
    assert [row[0][:2] for row in numbered(short)[0].block.rows] == ["2."]
    assert [row[0][:2] for row in numbered(full)[0].block.rows] == ["1.", "2."]
    assert "Fit 1 is unusable, and is left out. The chains have not" in prose(short)


def test_a_saved_arrangement_is_obeyed_by_the_command_and_by_python(results, tmp_path):
    chosen = Arrangement(("quality",), {"fitted-I": False}, {"estimates": "<Ours> & 5%"})
    project = Project().adding("School", results["fit"], arrangement=chosen)
    path, report = tmp_path / "p.epigui", tmp_path / "r.html"
    save_project(replace(project, report=ReportPlan(is_greyscale=True)), path)
    assert open_project(path).results[0].arrangement == chosen
    assert main(["run", str(path), "--report", str(report)]) == 0  # It is computed again.
    by_command = captions_in(report)
    assert by_command[0].startswith("Table 1. Goodness of fit")
    assert by_command[1:] == ["Table 2. <Ours> & 5%"]
    epigui.save_report(path, report)
    assert captions_in(report) == by_command
    epigui.save_report(path, report, language="ar")
    assert [has_right_to_left(one) for one in captions_in(report)] == [True, True]
    assert captions_in(report)[1].endswith("2. <Ours> & 5%")
    options = ["--include", "residuals", "--exclude", "quality", "--caption", "residuals=Errors"]
    assert main(["run", str(path), "--saved", "--report", str(report), *options]) == 0
    assert captions_in(report) == ["Figure 1. Errors", "Table 1. <Ours> & 5%"]
    with refused("unknown_choice", "fitted-I"):
        epigui.save_report(path, report, exclude="fitted")


def test_advice_stays_out_and_the_finding_stays_in():
    fit = epigui.fit(epigui.load_example("boarding-school"), noise="poisson")
    warning = next(one for one in fit.warnings if one.code == "overdispersion")
    assert warning.text.endswith("too narrow. Choose negative binomial noise.")
    for plan in (SHORT, FULL):
        text = prose(compose(unnamed(fit), plan))
        assert "so the intervals are too narrow." in text and "Choose" not in text
    assert "Choose negative binomial noise" in fit._repr_html_()
    typed = Message("", "“{column}” has a gap. Check it.", {"column": "A. Use it. B"})
    assert advice.without_advice(typed) == "“A. Use it. B” has a gap."


def test_advice_can_be_taken_out_of_every_translated_message():
    templates = {
        node.args[1].value
        for path in (catalogue.PACKAGE / "core").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "message"
        if isinstance(node.args[1], ast.Constant)
    }
    advising = [t for t in templates if any(map(advice.is_advice, advice.sentences(t)))]
    assert len(advising) > 50
    for template in advising:
        said = Message("", template)
        assert not any(map(advice.is_advice, advice.sentences(advice.without_advice(said))))
        with speaking("ar"):
            stated = advice.without_advice(said)
            assert stated != said.text, template
            assert stated[:15] == said.text[:15] or template in advice.RESTATED, template


def test_automatic_names_follow_the_language_and_typed_ones_stay(results):
    fit = results["fit"]
    english = "Fit: SIR, Maximum likelihood, Influenza, boarding school 1978"
    former = "الملاءمة: SIR، الإمكان الأعظم، الإنفلونزا، مدرسة داخلية 1978"
    with speaking("ar"):
        arabic = undirected(name_of(fit))
        assert saved_name(fit) == english and not re.search("[a-z]{3}", arabic)
        assert undirected(title_of(Entry(1, english + " (2)", fit))) == arabic + " (2)"
        assert title_of(Entry(1, "Fit: SIR, my own", fit)) == "Fit: SIR, my own"
        assert scenario_title("Oldest first") == tr("Oldest first") != "Oldest first"
        saved_scenario = tr("Scenario {number}").format(number=3)
    assert [title_of(Entry(1, name, fit)) for name in (arabic, former)] == [english] * 2
    assert title_of(Entry(1, former + " الأولى", fit)) == former + " الأولى"
    assert scenario_title(saved_scenario) == "Scenario 3" and scenario_title("Fit") == "Fit"


def test_no_internal_name_shows(results):
    built_in = {name: one for name, one in results.items() if name != "own series"}
    for name, result in built_in.items():
        report = compose(unnamed(result), FULL)
        tables = [p.block for p in numbered(report) if isinstance(p.block, Table)]
        cells = {cell for table in tables for row in (table.columns, *table.rows) for cell in row}
        assert not cells & {"mle", "ekf", "mcmc", "beta", "gamma", "rho", "cases"}, name
