import ast
import importlib.util
import re
from string import Formatter

import polib
import pytest

import epigui
from epigui.core.base import language
from epigui.core.base.direction import directed, has_right_to_left, undirected, with_marks
from epigui.core.base.messages import Message, phrase, tr
from epigui.core.base.plurals import with_forms_chosen
from epigui.core.base.units import duration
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
        plain = with_forms_chosen(own, path.stem, {})
        assert fields(plain) == fields(english) == fields(directed(plain)), english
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


ARABIC = {e.msgid: e.msgstr for e in polib.pofile(str(language.FOLDER / "ar.po"))}


@pytest.mark.parametrize(
    ("count", "words"),
    [
        ("1", "يوم واحد"),
        ("2", "يومين"),
        ("7", "7 أيام"),
        ("10", "10 أيام"),
        ("11", "11 يومًا"),
        ("99", "99 يومًا"),
        ("100", "100 يوم"),
        ("102", "102 يوم"),
        ("103", "103 أيام"),
        ("1,095", "1,095 يومًا"),
        ("4.5", "4.5 يوم"),
        ("0", "0 يوم"),
    ],
)
def test_a_noun_agrees_with_its_number(count, words):
    with language.speaking("ar"):
        assert undirected(phrase("{count} days", count=count).text) == words
        assert undirected(tr("{count} days").format(count=count)) == words
    assert duration(7).text == "7 days"


def test_every_counted_noun_in_arabic_has_its_five_forms():
    nouns = (
        "يوم|أيام|أسبوع|أسابيع|ساع|صف(?!ر)|حال[ةا]|شخص|أشخاص|مشاهد|تكرار|سحب|مسار|دقيق|دقائق|أشهر"
    )
    for english, own in ARABIC.items():
        assert not re.search(rf"\{{\w+(:,)?\}} ({nouns})", own), english
        for forms in re.findall(r"\{\w+:([^{}]*\|[^{}]*)\}", own):
            _, _, few, many, other = forms.split("|")
            assert "#" in few and "#" in many and "#" in other, english


@pytest.mark.parametrize(
    ("english", "arabic"),
    [
        ("^Susceptible$", "المعرضون للإصابة"),
        ("^Exposed$", "الحضانة"),
        ("[Ss]ample size(?!s)", "حجم (ال)?عينة"),
        ("[Cc]onfidence (interval|band)", "ثقة"),
        ("[Cc]redible", "مصداقية"),
        ("[Mm]aximum likelihood", "إمكان الأعظم"),
        ("[Hh]erd.immunity", "مناعة القطيع"),
        ("[Gg]uided fit", "موجَّه"),
    ],
)
def test_the_catalogue_keeps_to_the_glossary(english, arabic):
    using = {text: own for text, own in ARABIC.items() if re.search(english, text)}
    assert using and not [text for text, own in using.items() if not re.search(arabic, own)]


def test_a_control_is_quoted_by_its_own_translation():
    for english, own in ARABIC.items():
        for control in filter(ARABIC.get, re.findall("“([A-Z][^”{]+)”", english)):
            assert ARABIC[control].replace("&", "").rstrip("…") in own, english
