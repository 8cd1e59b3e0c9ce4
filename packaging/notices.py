"""The licences of everything that goes into a package."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path, PurePath

NAME = "THIRD-PARTY-NOTICES.txt"
HERE = Path(__file__).resolve().parent
_LICENCE = re.compile(r"(?i)^(licen[cs]e|copying|notice)(?!.*\.pyc?$)")
_INTRODUCTION = """\
EpiGUI is under the MIT licence. It includes the software and fonts below, each under its own.

Qt and PySide6 {qt} are used, unchanged, under the GNU Lesser General Public License 3.
They are separate libraries in this package's PySide6 folder, and you may replace them with
your own builds of that version. Their source is at https://download.qt.io/official_releases/
and the licences of what Qt itself includes are at https://doc.qt.io/qt-6/licenses-used-in-qt.html

Typst includes the fonts Libertinus (SIL Open Font License), New Computer Modern (GUST Font
License) and DejaVu Sans Mono. The icons are Material Design Icons (Apache License 2.0).
"""


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _stem(name: PurePath) -> str:
    return name.with_suffix("").as_posix()


def _packages(bundled: set[str]) -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(package.locate_file(file))) for file in package.files or ()]
        code = (f for f in package.files or () if f.suffix in (".py", ".so", ".pyd"))
        if bundled.intersection(map(_stem, code)) or package.name == "pyinstaller":
            own = [
                path
                for path in files
                if _LICENCE.match(path.name) or path.parent.name == "licenses"
            ]
            about = package.metadata
            named = about.get_all("License-Expression") or about.get_all("License") or []
            texts = list(dict.fromkeys(map(_text, own))) or named
            if not texts:
                raise SystemExit(f"{package.name} names no licence")
            yield f"{package.name} {package.version}", "\n\n".join(texts)


def _system_libraries(sources: set[Path]) -> Iterator[tuple[str, str]]:
    """Those that a Linux package takes from the Debian or Ubuntu that it is built on."""
    names = [f"*/{p.name}" for p in sources if p.as_posix().startswith(("/lib", "/usr/lib"))]
    if names and shutil.which("dpkg"):
        owners = subprocess.run(
            ["dpkg", "-S", *names], capture_output=True, encoding="utf-8", check=False
        )
        for package in sorted({line.partition(":")[0] for line in owners.stdout.splitlines()}):
            if (path := Path("/usr/share/doc", package, "copyright")).exists():
                yield package, _text(path)


def write(path: Path, collected: Sequence[tuple[str, str | None, str]]) -> None:
    """`collected` is PyInstaller's list of names, source files and kinds."""
    sources = {Path(source) for _, source, _ in collected if source}
    bundled = {_stem(Path(name)) for name, _, _ in collected}
    pythons = (
        Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)
    )
    parts = [
        ("EpiGUI", _text(HERE.parent / "LICENSE")),
        *((licence.stem, _text(licence)) for licence in sorted((HERE / "licences").iterdir())),
        ("IBM Plex Sans Arabic", _text(HERE.parent / "resources" / "fonts" / "OFL.txt")),
        ("National populations", _text(HERE.parent / "resources" / "populations-notice.txt")),
        ("Counts of Egypt", _text(HERE.parent / "resources" / "examples" / "egypt-notice.txt")),
        ("Contact matrices", _text(HERE.parent / "resources" / "contacts" / "notice.txt")),
        ("Forecast weights", _text(HERE.parent / "resources" / "weights" / "notice.txt")),
        (f"Python {sys.version.split()[0]}", _text(next(filter(Path.exists, pythons)))),
        *_packages(bundled),
        *_system_libraries(sources),
    ]
    sections = (f"\n{'=' * 79}\n{title}\n{'=' * 79}\n{text}" for title, text in parts)
    introduction = _INTRODUCTION.format(qt=metadata.version("PySide6-Essentials"))
    path.write_text(introduction + "\n".join(sections), encoding="utf-8")
