"""The fonts of exported files."""

from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FT2Font

from epigui.core.base.direction import has_right_to_left
from epigui.core.base.locations import RESOURCES
from epigui.core.base.messages import InputError

ARABIC = "IBM Plex Sans Arabic"
GENERAL = "DejaVu Sans"
FOLDERS = (RESOURCES / "fonts", Path(get_data_path()) / "fonts" / "ttf")
# Those of matplotlib's fonts that hold only signs for formulas.
_FOR_FORMULAS = (
    "cm",
    "STIXNon",
    "STIXSize",
    "Last Resort",
    "DejaVu Sans Disp",
    "DejaVu Serif Disp",
)


@cache
def _known() -> frozenset[int]:
    for path in FOLDERS[0].glob("*.ttf"):
        font_manager.fontManager.addfont(path)
    files = FOLDERS[0] / "IBMPlexSansArabic-Regular.ttf", FOLDERS[1] / "DejaVuSans.ttf"
    return frozenset(code for path in files for code in FT2Font(str(path)).get_charmap())


def unknown_letters(text: str) -> frozenset[int]:
    """Those that no bundled font has."""
    return frozenset(ord(c) for c in set(text) if c.isprintable()) - _known()


@lru_cache(maxsize=64)
def _system_families(wanted: frozenset[int]) -> list[str]:
    _add_new_fonts()
    families, missing = [], set(wanted)
    for name, path in {f.name: f.fname for f in font_manager.fontManager.ttflist}.items():
        with suppress(OSError, RuntimeError):  # A font that is gone or unreadable is no help.
            if missing and "Last Resort" not in name:
                font = FT2Font(path)
                if found := {code for code in missing if font.get_char_index(code)}:
                    families.append(name)
                    missing -= found
    return families


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, and never sees those installed later."""
    listed = {str(font.fname) for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, NotImplementedError):  # Unreadable, or not scalable.
            font_manager.fontManager.addfont(path)


@cache
def font_families() -> tuple[str, ...]:
    """The bundled and the installed ones that a figure can be set in."""
    _known()
    _add_new_fonts()
    families = set()
    for font in font_manager.fontManager.ttflist:
        if font.name not in families and not font.name.startswith((".", *_FOR_FORMULAS)):
            with suppress(OSError, RuntimeError):  # A font that is gone or unreadable is no help.
                face = FT2Font(font.fname)
                if face.scalable and all(face.get_char_index(ord(c)) for c in "0Aa"):
                    families.add(font.name)
    return tuple(sorted(families, key=str.casefold))


def _family(name: str) -> str:
    _add_new_fonts()
    for font in font_manager.fontManager.ttflist:
        if font.name.casefold() == name.casefold():
            return font.name
    raise InputError(
        "unknown_font",
        "The font “{name}” is not installed on this computer. Choose another, such as {known}.",
        name=name,
        known=f"{GENERAL}, STIXGeneral, {ARABIC}",
    )


def is_postscript(family: str) -> bool:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return not str(path).lower().endswith((".ttf", ".ttc"))


def families_for(text: str, chosen: str = "") -> list[str]:
    """In the order to look for a letter in. The `chosen` one need not have them all."""
    unknown = unknown_letters(text)
    bundled = [ARABIC, GENERAL] if has_right_to_left(text) else [GENERAL, ARABIC]
    first = [_family(chosen)] if chosen else []
    return [*first, *bundled, *(_system_families(unknown) if unknown else [])]
