"""Bring the translation catalogues up to date with the source, or start one: catalogue.py fr"""

import ast
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE, RESOURCES = ROOT / "epigui", ROOT / "resources"
# The functions that take text for users, and its place among their arguments.
MARKERS = {"tr": 0, "mark": 0, "phrase": 0, "message": 1, "InputError": 1, "NumericalError": 1}
_KEYS = {
    "models/*.toml": ("description", "meaning"),
    "diseases/*.toml": ("name", "description", "caveat"),
    "examples/index.toml": ("title", "summary", "advice"),
    "lessons/*.lesson": ("title", "summary", "text", "question", "choices", "explanation"),
    "help.toml": ("title", "lead", "parts"),
}


def marked_in(path: Path) -> Iterator[ast.expr]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            place = MARKERS.get(node.func.id, len(node.args))
            yield from node.args[place : place + 1]


def _strings(content: object, keys: tuple[str, ...], is_text: bool = False) -> Iterator[str]:
    if isinstance(content, dict):
        for key, held in content.items():
            yield from _strings(held, keys, key in keys)
    elif isinstance(content, list):
        for held in content:
            yield from _strings(held, keys, is_text)
    elif isinstance(content, str) and is_text:
        yield content


def texts() -> dict[str, str]:
    """Everything to translate, with the first file that says it."""
    found: dict[str, str] = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in sorted(marked_in(path), key=lambda node: (node.lineno, node.col_offset)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                found.setdefault(node.value, path.relative_to(ROOT).as_posix())
    for pattern, keys in _KEYS.items():
        for path in sorted(RESOURCES.glob(pattern)):
            for text in _strings(tomllib.loads(path.read_text(encoding="utf-8")), keys):
                found.setdefault(text, path.relative_to(ROOT).as_posix())
    for path in sorted([*RESOURCES.glob("studies/*.toml"), *RESOURCES.glob("models/*.toml")]):
        name = tomllib.loads(path.read_text(encoding="utf-8"))["name"]
        if not name.isupper():
            found.setdefault(name, path.relative_to(ROOT).as_posix())
    return {text: place for text, place in found.items() if any(map(str.isalpha, text))}


def update(path: Path) -> None:
    import polib

    old = polib.pofile(str(path)) if path.exists() else polib.POFile()
    known, new = {entry.msgid: entry.msgstr for entry in old}, polib.POFile(wrapwidth=0)
    new.header = old.header
    new.metadata = old.metadata or {
        "Language": path.stem,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "X-Language-Name": path.stem,
        "X-Direction": "ltr",
    }
    for text, place in texts().items():
        flags = ["python-brace-format"] * ("{" in text)
        entry = polib.POEntry(
            msgid=text, msgstr=known.get(text, ""), occurrences=[(place, "")], flags=flags
        )
        new.append(entry)
    new.save(str(path), newline="\n")
    print(f"{path.name}: {len(new.untranslated_entries())} of {len(new)} to translate")


def compile_dialogs(source: Path) -> None:
    """Qt reads the words of its own dialogs from a compiled file."""
    lrelease = Path(sys.executable).with_name("pyside6-lrelease")
    subprocess.run([lrelease, "-silent", source, "-qm", source.with_suffix(".qm")], check=True)


if __name__ == "__main__":
    import environment

    environment.enter(__file__)
    folder = RESOURCES / "translations"
    for catalogue in [folder / f"{code}.po" for code in sys.argv[1:]] or folder.glob("*.po"):
        update(catalogue)
    for dialogs in folder.glob("*.ts"):
        compile_dialogs(dialogs)
