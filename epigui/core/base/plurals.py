"""A noun's form after a number. A translation writes {days:one|two|# few|# many|# other}."""

import re
from collections.abc import Mapping

_FORMS = re.compile(r"\{(\w+):([^{}|]*\|[^{}]*)\}")


def _arabic_form(count: int) -> int:
    """CLDR's categories one, two, few, many and other; zero reads as other."""
    if count in (1, 2):
        return count - 1
    if 3 <= count % 100 <= 10:
        return 2
    return 3 if count % 100 >= 11 else 4


def _usual_form(count: int) -> int:
    return 0 if count == 1 else 1


_RULES = {"ar": _arabic_form}


def has_forms(translation: str) -> bool:
    return "|" in translation and bool(_FORMS.search(translation))


def with_forms_chosen(translation: str, code: str, values: Mapping[str, object]) -> str:
    """A plain template. Whatever is no whole number takes the last form."""

    def chosen(field: re.Match[str]) -> str:
        name, forms = field[1], field[2].split("|")
        digits = str(values.get(name, "")).replace(",", "")
        is_whole = digits.isascii() and digits.isdecimal() and len(digits) < 20
        form = forms[_RULES.get(code, _usual_form)(int(digits))] if is_whole else forms[-1]
        return form.replace("#", f"{{{name}}}")

    return _FORMS.sub(chosen, translation)
