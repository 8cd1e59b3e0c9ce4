import ast
import importlib.util
import re
from string import Formatter

import polib
import pytest

import epigui
from epigui.core.base import language
from epigui.core.base.direction import directed, has_right_to_left, undirected, with_marks
from epigui.core.base.messages import Message, tr
from tests.support import ROOT

_spec = importlib.util.spec_from_file_location("catalogue", ROOT / "packaging" / "catalogue.py")
catalogue = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(catalogue)


def fields(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("path", sorted(language.FOLDER.glob("*.po")), ids=lambda path: path.stem)
def test_everything_is_translated_with_the_same_placeholders(path):
    translated = {e.msgid: e.msgstr for e in polib.pofile(str(path)).translated_entries()}
    assert set(catalogue.texts()) == set(translated), "run packaging/catalogue.py, then translate"
    for english, own in translated.items():
        assert fields(own) == fields(english) == fields(directed(own)), english
        assert own != english or not re.search(r"[a-z]{3}", re.sub(r"\{.*?\}", "", own)), english


def test_no_words_reach_a_widget_or_a_block_unmarked():
    takes_text = r"label|button|tool|set_tip|set\w*(Text|Title|Name)|"
    takes_text += r"add(Tab|Action|Menu)|Q\w+(Box|Button)|Job|Paragraph|Table|Notices"
    unmarked = []
    for path in catalogue.PACKAGE.rglob("*.py"):
        calls = (
            n
            for n in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(n, ast.Call)
        )
        for call in calls:
            name = getattr(call.func, "attr", getattr(call.func, "id", ""))
            for given in call.args if re.fullmatch(takes_text, name) else ():
                if isinstance(given, ast.Constant) and re.search(
                    r"'.*([A-Z][a-z]{3}|[a-z] [a-z])", repr(given.value)
                ):
                    unmarked.append((path.name, given.value))
        unmarked += [
            (path.name, n.lineno) for n in catalogue.marked_in(path) if isinstance(n, ast.JoinedStr)
        ]
    assert not unmarked


def test_a_result_computed_in_english_reads_in_arabic():
    fit = epigui.fit(epigui.load_example("iraq"), noise="negbin", fixed={"I": 1})
    implausible = next(warning for warning in fit.warnings if warning.code == "implausible")
    assert "4.3 hours" in implausible.text
    with language.speaking("ar"):
        assert "4.3 ساعة" in undirected(implausible.text) and not re.search(
            "[a-z]{3}", implausible.text
        )
    assert tr("Data") == "Data"


@pytest.mark.parametrize(
    "formula",
    ["2020-03-31", "1 − 1/R₀", "R² = {r2}", "I(0)", "95%", "--set N=5", "β/(γ + μ) = 1.27"],
)
def test_formulas_and_dates_are_isolated_whole(formula):
    assert f"(\u2068{formula}\u2069)" in directed(f"قبل ({formula}) بعد")
    assert f"\u200e{formula}\u200e\u200f" in with_marks(directed(f"قبل {formula} بعد"))


def test_the_systems_language_is_followed(monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    for tag, code in (("ar_IQ.UTF-8", "ar"), ("en_GB", "en"), ("C", "en")):
        monkeypatch.setenv("LANG", tag)
        assert language.first_known(language.system_tags()) == code
    assert language.first_known(["xx", "ar-EG", "en"]) == "ar"
    assert has_right_to_left(language.languages()["ar"].name)


def test_a_template_from_a_file_cannot_reach_into_its_values():
    assert Message("", "{a.__class__} {b} {a}", {"a": "{b}"}).text == "{a.__class__} {b} {b}"
