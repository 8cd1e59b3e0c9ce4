"""Which code page some bytes are in, judged by their few words that are not ASCII."""

import re

WESTERN, ARABIC = "cp1252", "cp1256"
# How readily each is believed. A header of two words is weak evidence for a rare one.
_WEIGHTS = {
    **dict.fromkeys((WESTERN, ARABIC, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255"), 1.0),
    **dict.fromkeys(("cp1257", "cp874", "cp932", "gb18030", "cp950", "cp949"), 1.0),
    **dict.fromkeys(("euc_jp", "koi8-r", "cp866"), 0.7),
}
_DETECTORS_NAMES = {"cp950": "big5hkscs", "euc_jp": "euc_jis_2004"}
_FAVOUR = 4.0  # For Western or Arabic, where the words have that shape.
_FLOOR = 0.01  # A confidence below this says nothing.
_LINES, _REACH = 2000, 2000
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_NOT_LATIN = "[\u0370-\u1dff\u2e80-\ufdff\uff00-\uffef]"
_SYMBOL_IN_WORD = re.compile(r"[^\W\d_][¡-©«-¬®¯±¶¸»¿×÷†‡‰ˆ˜•™]+[^\W\d_]")
# The accented letters of French, German and Nordic, Spanish and Catalan, Portuguese, Italian,
# and Icelandic, with the places in a word where some of them stand.
_WESTERN_WORD = re.compile(
    r"([a-zàâçéêëîïôœûüÿ]|(?<=[a-z])è(?![aeiouj])|(?<=\bo)ù)+"
    r"|[a-zäöüßåæøéó]+"
    r"|[a-zàáçéíïñóúüºª]+|[a-zçéíïóú]*[èò][a-z]+"
    r"|([a-zàáâãçéêíóôúüºª]|õ(?=e))+"
    r"|[a-z]*[àèéìòù]"
    r"|þ?[a-záéíóúæö]([a-záéíóúæö]|ð(?=[aiu]r?\b))*"
    r"|µ[a-z]*[²³]?|[a-z]*[²³]|[¼½¾]"
)


def sample_of(content: bytes) -> bytes:
    """The distinct cells that are not ASCII. Among the digits of a table they would be lost."""
    lines, position = list[bytes](), 0
    while len(lines) < _LINES and (found := _HIGH_BYTE.search(content, position)):
        earliest = max(found.start() - _REACH, position)
        start = max(content.rfind(b"\n", earliest, found.start()) + 1, earliest)
        end = content.find(b"\n", found.start(), found.start() + _REACH)
        position = end if end >= 0 else found.start() + _REACH
        lines.append(content[start:position])
    # No code page has these bytes inside a character.
    cells = re.split(rb'[,;"\t\r\n]', b"\n".join(lines))
    return b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))


def _oddness(text: str) -> float:
    """The share of the accented words that no Western language could have."""
    # Š and Ž are also in the Central European code page, and tell nothing.
    words = re.findall(r"[^\W\d_]+", text.lower().replace("š", "s").replace("ž", "z"))
    words = [word for word in words if not word.isascii()]
    odd = [w for w in words if not _WESTERN_WORD.fullmatch(w) or re.fullmatch(r"[^a-z]{2,}", w)]
    return (len(odd) + len(_SYMBOL_IN_WORD.findall(text))) / max(len(words), 1)


def _looks_arabic(text: str) -> bool:
    """Whole words of Arabic letters, with ة and ى only at their ends."""
    runs = re.findall(r"[^\x00-\x7f،؛؟«»–]+", text)
    return all(re.fullmatch("[ء-بت-ويً-ْپچژکگ]+[ةى]?", run) for run in runs)


def _is_possible(codec: str, text: str) -> bool:
    foreign = re.findall(_NOT_LATIN, text)
    # An accent read in another script leaves a single letter of it among Latin ones.
    lone = re.findall(rf"[a-zA-Z]{_NOT_LATIN}(?!{_NOT_LATIN})|(?<!\w){_NOT_LATIN}[a-zA-Z]", text)
    # Chinese also reads as Korean, but with many more Han characters than Korean uses.
    is_chinese = codec == "cp949" and len(re.findall("[一-鿿]", text)) > len(text) / 10
    is_accents = bool(lone) and len(lone) >= len(foreign) / 2
    return text.count("\ufffd") <= len(text) / 200 and not is_chinese and not is_accents


def guess_code_page(sample: bytes) -> str:
    import chardet

    texts = {codec: sample.decode(codec, errors="replace") for codec in _WEIGHTS}
    scores = {codec: _FLOOR for codec, text in texts.items() if _is_possible(codec, text)}
    codecs = {_DETECTORS_NAMES.get(codec, codec): codec for codec in [WESTERN, *scores]}
    for found in chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=codecs, compat_names=False
    ):
        if (codec := codecs.get(found["encoding"] or "")) in scores:
            scores[codec] += found["confidence"] * _WEIGHTS[codec]
    if ARABIC in scores and _looks_arabic(texts[ARABIC]):
        scores[ARABIC] *= _FAVOUR
    best = max(scores, key=scores.__getitem__, default=WESTERN)
    # The Latin code pages share most letters, and only the words in which they differ can tell.
    shared = set(texts[best].split(" "))
    differing = " ".join(word for word in texts[WESTERN].split(" ") if word not in shared)
    is_close = WESTERN in scores and _FAVOUR * scores[WESTERN] >= scores[best]
    # A Western list may have a few foreign names.
    looks_western = _oddness(differing) <= 1 / 4 or _oddness(texts[WESTERN]) <= 1 / 8
    return WESTERN if not differing or (is_close and looks_western) else best
