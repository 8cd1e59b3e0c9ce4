"""The fonts of exported files."""

from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FT2Font

from epigui.core.base.direction import has_right_to_left
from epigui.core.base.locations import RESOURCES

ARABIC = "IBM Plex Sans Arabic"
GENERAL = "DejaVu Sans"
FOLDERS = (RESOURCES / "fonts", Path(get_data_path()) / "fonts" / "ttf")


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
    families, missing = [], set(wanted)
    for name, path in {f.name: f.fname for f in font_manager.fontManager.ttflist}.items():
        with suppress(OSError, RuntimeError):  # A font that is gone or unreadable is no help.
            if missing and "Last Resort" not in name:
                font = FT2Font(path)
                if found := {code for code in missing if font.get_char_index(code)}:
                    families.append(name)
                    missing -= found
    return families


def families_for(text: str) -> list[str]:
    unknown = unknown_letters(text)
    bundled = [ARABIC, GENERAL] if has_right_to_left(text) else [GENERAL, ARABIC]
    return bundled + (_system_families(unknown) if unknown else [])
