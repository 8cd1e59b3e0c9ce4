"""The text of single cells, as people type it."""

import re
import unicodedata

# Spreadsheets deliver real numbers, which need no guess about separators.
Cell = str | float

# Zero-width and direction marks, which Arabic text is full of.
_INVISIBLE = "".join(
    map(
        chr, [*range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2066, 0x206A), 0x61C, 0xFEFF]
    )
)
_PLAIN = str.maketrans(
    "٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹−–—‐‑’‘،",
    "01234567890123456789-----'',",
    _INVISIBLE,
)
_LETTERS = str.maketrans("ىةیک", "يهيك", "ـ")


def plain(text: str) -> str:
    """Trimmed, with Western digits and ordinary spaces, dashes and apostrophes."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text).translate(_PLAIN).strip()


def folded(text: str) -> str:
    """For comparing words: also without case, accents and Arabic spelling variants."""
    text = plain(text).casefold()
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(c for c in letters if not unicodedata.combining(c)).translate(_LETTERS)


def words(text: str) -> list[str]:
    """The folded words of a header, also where they are joinedLikeThis or_like_this."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+|%", folded(spaced))


def key(text: str) -> str:
    """Equal for two spellings of one name."""
    return " ".join(words(text.casefold() if " " in text else text)) or text.strip()


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def word_set(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


_MISSING = {"", "غير متوفر", "غير متاح", "غير معروف", "لا توجد بيانات", "no data"}
_MISSING |= {"not available", "not reported", "not known", "not recorded"} | word_set(
    "nk n/k unk ukn ?? ??? inconnu unbekannt desconocido ignorado "
    "na n/a n.a. n.a #n/a #na <na> nan nat null none missing unknown nd n.d. n/d nr k.a. "
    "? - -- --- . .. ... : * \\n #value! #div/0! #ref! #num! مفقود مجهول غ/م"
)
_TOTALS = word_set(
    "total totals totale totaal totaux sum summe gesamt insgesamt somme suma overall all both "
    "world whole national nationwide global subtotal toplam итого всего 合計 総数 全国 总计 合计 "
    "المجموع مجموع الاجمالي اجمالي الكل الجملة"
)
_SUMS = word_set("total subtotal totale totaux summe gesamt مجموع المجموع اجمالي الاجمالي")
_BESIDE_TOTALS = word_set(
    "grand sub country general geral cases age ages groups sexes regions countries الكلي العام"
)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (folded(cell) in _MISSING or is_suppressed(cell))


def is_suppressed(cell: Cell) -> bool:
    """A small count hidden for privacy, as in "<5"."""
    return isinstance(cell, str) and re.fullmatch(r"(<=?|≤)\s*\d\d?", plain(cell)) is not None


def names_a_subtotal(cell: Cell) -> bool:
    """As "Ninewa total" does."""
    return isinstance(cell, str) and bool(set(words(cell)) & _SUMS)


def is_total(cell: Cell) -> bool:
    """Whether a label says that its row adds up other rows."""
    if not isinstance(cell, str):
        return False
    if cell.strip() in ("0+", "00+"):  # All ages.
        return True
    found = set(words(cell))
    return bool(found & _TOTALS) and found <= _TOTALS | _BESIDE_TOTALS
