"""Every format that is read, and every one that is written."""

import warnings
import zipfile
from functools import cache
from pathlib import Path

from epigui import api
from epigui.core.base.equality import same
from epigui.core.base.locations import RESOURCES
from epigui.core.estimators.spec import FitResult
from epigui.report.export import FIGURE_FORMATS, REPORT_FORMATS
from epigui.report.reproducing import largest_difference
from epigui.selftest import expect

_STARTS = {".pdf": b"%PDF", ".png": b"\x89PNG", ".svg": b"<?xml", ".tif": b"II*"}


@cache
def _fit() -> FitResult:
    return api.fit(api.load_example("boarding-school"), method="ls")


def _words(path: Path) -> str:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as parts:
            return "".join(parts.read(n).decode() for n in parts.namelist() if n.endswith(".xml"))
    return path.read_text(encoding="utf-8")


def imports(folder: Path) -> None:
    samples = list((RESOURCES / "samples").iterdir())
    expect(len(samples) == 8, "a sample file is missing")
    for path in samples:
        expect(
            api.read_data(path)["cases"].tolist() == [2, 7, 19, 12, 5, 1], f"{path.name} is misread"
        )
    # The detector's models and the code pages of East Asia are separate files of a package.
    (path := folder / "places.csv").write_bytes("day,東京都,大阪府\n1,4,2\n2,9,7\n".encode("cp932"))
    osaka = api.read_data(path, columns={"cases": "大阪府:new"})
    expect(osaka["cases"].tolist() == [2, 7], "Shift-JIS is misread")
    # 20 March 2020, in the two calendars that are loaded only when needed.
    for day in ("1441-07-25", "1399-01-01"):
        (path := folder / "dates.csv").write_text(f"date,new cases\n{day},4\n", encoding="utf-8")
        expect("2020-03-20" in api.read_data(path).reading, f"{day} is misread")


def exports(folder: Path) -> None:
    for suffix in REPORT_FORMATS:
        api.save_report(_fit(), path := folder / f"report{suffix}")
        is_right = (
            b"Libertinus" in path.read_bytes() if suffix == ".pdf" else "1.669" in _words(path)
        )
        expect(is_right, f"{path.name} lacks its text")
    for suffix in FIGURE_FORMATS:
        api.save_figure(_fit(), path := folder / f"figure{suffix}")
        expect(
            path.read_bytes().startswith(_STARTS[suffix]), f"{path.name} is not what it is named"
        )
    expect(
        any("1.66922" in _words(path) for path in api.save_csv(_fit(), folder)),
        "the CSVs lack beta",
    )
    api.save_script(_fit(), path := folder / "again.py")
    expect(
        "run_spec" in compile(_words(path), path.name, "exec").co_names, "the script runs nothing"
    )


def arabic_report(folder: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        for suffix in (".pdf", ".docx"):
            api.save_report(_fit(), folder / f"تقرير{suffix}", language="ar")
    expect(
        b"IBMPlexSansArabic" in (folder / "تقرير.pdf").read_bytes(), "the PDF lacks the Arabic font"
    )
    expect(
        "معدل انتقال العدوى" in _words(folder / "تقرير.docx"), "the Word report is not in Arabic"
    )


def project(folder: Path) -> None:
    api.save_project({"ملاءمة": _fit()}, path := folder / "مشروع.epigui")
    saved = api.open_project(path)["ملاءمة"]
    expect(same(saved, _fit()), "the project came back changed")
    expect(largest_difference(saved, api.run_again(saved)) == 0, "the project is not reproduced")
