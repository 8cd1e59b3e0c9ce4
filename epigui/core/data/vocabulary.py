"""What headers and file names say about their columns, in several languages."""

import re
from dataclasses import dataclass
from functools import lru_cache

from epigui.core.data.cells import key, plain, word_set, words
from epigui.core.data.request import IMPORTED

LOCAL = "local"

# Earlier roles win: "confirmed deaths" are deaths, and "active cases" are active.
_ROLE_WORDS = {
    "deaths": "death deaths dead died deceased fatalities fatal deces morts deceduti decessi morti "
    "muertes muertos fallecidos defunciones obitos mortes todesfalle tote verstorbene "
    "todesfaelle todesfall mortalities killed decede decedes fallecido obito meninggal vefat ölüm "
    "смерти смертей умерло умерли وفيات وفاة متوفين متوفى توفي موتى فوتی",
    "recovered": "recovered recoveries recovery cured healed discharged gueris guerisons guariti "
    "recuperados curados genesene genesen gueri recuperado sembuh iyileşen "
    "recover iyileşme "
    "выздоровело выздоровели شفاء متعافين متعافون تعافي متعافية بهبود",
    "I": "active prevalence bed infectious infectives infective sick ill actifs activos ativos "
    "attivi aktive aktiv current currently نشطة فعالة راقدين",
    "cases": "case cases confirmed incidence onset onsets positive positives infections cas "
    "confirmes casi positivi casos confirmados falle fallzahl infektionen neuinfektionen "
    "faelle fall conf confirm positif positifs positivos kasus vaka случаи случаев заболевших "
    "إصابات إصابة حالات مؤكدة مصابين مصابون مبتلایان",
    "S": "susceptible susceptibles معرضين",
    "E": "exposed latent",
}
_ROLES = {role: word_set(names) for role, names in _ROLE_WORDS.items()}
_KINDS = {
    "new": word_set(
        "new newly daily weekly monthly incident incidence increase onset onsets nouveaux "
        "nouvelles "
        "nuovi nuevos novos neue neu neuer neuinfektionen diarios diario yeni новые новых "
        "جديدة جدد يومية أسبوعية جدید"
    ),
    "total": word_set(
        "total cumulative cum cumul cumulated accumulated totale totali totales acumulados "
        "acumulado cumules kumuliert gesamt ytd toplam всего تجمعی "
        "تراكمي تراكمية إجمالي مجموع كلية كلي"
    ),
}
# Columns with these words are computed from the counts, or count something else.
_NOT_COUNTS = word_set(
    "per rate ratio percent pct % smoothed average avg mean ma rolling million thousand 100 "
    "100000 icu hosp hospital hospitalized test tests tested testati tamponi variazione excess "
    "previous prior max median expected ماضي سابق alter edad idade عمر "
    "flag is has part note notes id code date age sex sospetto screening lat long "
    "latitude longitude delay معدل نسبة متوسط"
)
_COUNT_WORDS = word_set(
    "value values count counts frequency freq n anzahl valeur valor cantidad عدد قيمة تعداد"
)
_FILLERS = word_set(
    "number of no n num count counts in reported de di nombre anzahl numero sayısı عدد تعداد"
)
# Phrases that mean one word, and the words of scripts that are written without spaces.
_REWORDED = {
    "per day": "daily",
    "per week": "weekly",
    "year to date": "ytd",
    "last year": "previous",
    "(current|this) week": "new cases",
    "current (?=(mmwr )?(year|month))": "",
    "^s n$|^sr no$|^[مت]$": "serial",
    "week ?of ?(the )?year": "week",
    "day ?of ?(the )?(year|month)": "day",
    "day ?of ?(the )?week|week ?of ?month": "weekday",
    "bi week": "biweek",
    "日付|日期|年月日": "date",
    "死亡(者|人)?[数數]?|死者数?": "deaths",
    "(陽性者|感染者|确诊|確診|確定病例|病例)人?[数數]?": "cases",
    "累計|累计|累積": "cumulative",
    "新規|新增": "new",
    "地域|地区|都道府県|省份|縣市": "region",
    "治愈|回復者数?": "recovered",
}
# Whole headers whose words, taken one by one, would mislead.
_PHRASES = dict.fromkeys(
    ("totale positivi", "attualmente positivi", "totale attualmente positivi"), "I"
)

_TIME_PARTS = {
    "date": "date dates datum data fecha timestamp datetime tarih tanggal дата تاريخ",
    "fortnight": "biweek biweeks fortnight fortnights",
    "quarter": "quarter qtr trimestre quartal ربع",
    "time": "time t temps tempo tiempo zeit period hour hours زمن وقت",
    "week": "week weeks wk epiweek isoweek mmwrweek yearweek semaine semana woche kw "
    "settimana weeknum weekno ew se hafta minggu неделя 週 周 週別 هفته أسبوع",
    "day": "day days jour dia tag giorno doy gün день 日 روز يوم أيام",
    "month": "month months mois mes monat mese ay месяц 月 ماه شهر",
    "year": "year yr epiyear annee ano jahr anno anio jaar yıl tahun год 年 سال سنة عام",
    "season": "season saison temporada موسم",
}
_TIME_WORDS = {part: word_set(names) for part, names in _TIME_PARTS.items()}
_COUNTRY = word_set("country countries location entity nation pays pais land paese stato دولة بلد")
_PLACE = _COUNTRY | word_set(
    "place region regione state province provincia county district city area governorate "
    "bundesland landkreis estado uf municipio municipality departamento departement prefecture "
    "ville ciudad cidade distrito provinsi регион область استان محافظة منطقة مدينة ولاية"
)
_PRESENT = word_set("active prevalence bed current currently")
_AGE = word_set("age alter edad idade eta yaş возраст birth born dob عمر سن ميلاد")
_PERSON = _AGE | word_set(
    "sex gender outcome مآل altersgruppe agegroup sexe sexo sesso geschlecht cinsiyet пол جنس"
)
_IDENTIFIER = word_set("id no nr number patient index serial sn unnamed caseid objectid رقم تسلسل")
_NOT_A_PART = word_set(
    "disease pathogen indicator type variable measure metric source unit condition maladie "
    "enfermedad doenca krankheit مرض"
)
_LEVEL = word_set("level resolution res niveau nivel ebene مستوى")
_STARTS = word_set("start starting begin beginning commencing from sdate startdate debut von بداية")
_ENDS = word_set("end ending to until edate enddate fin bis نهاية")
_RESULT = word_set(
    "result results resultat resultado ergebnis pcr rdt elisa igm culture positive positif نتيجة"
)
_CLASS = word_set("test lab laboratory classification class status ill case فحص تصنيف")
_ENTRY = word_set(
    "updated update lastupdated entered entry modified created extracted exported تحديث"
)
_POSITIVE = word_set(
    "positive pos positif positivo positiv detected detectavel detectado reactive reagente "
    "إيجابي إيجابية موجب موجبة مصاب"
)
_NEGATIVE = word_set(
    "negative neg negatif negativo negativ undetected discarded descartado "
    "سلبي سلبية سالب سالبة مستبعد مستبعدة"
)
# Of several date columns: the likeliest to date the counts first, the least likely last.
_DATE_RANKS = (
    (-2, "end ending edate enddate onset"),
    (1, "death discharge outcome as"),
    (2, "birth born dob ميلاد"),
)
_CODE = word_set("code id iso geo codice codigo cod fips geocode pcode رمز كود")
_POPULATION = word_set(
    "population pop poblacion popolazione populacao einwohner bevolkerung bevoelkerung سكان"
)
_ORIGINS = {
    IMPORTED: word_set(
        "imported import imports importation importations importe importes importado importados "
        "importati importiert importierte وافدة مستوردة وارداتی"
    ),
    LOCAL: word_set(
        "local locally locals indigenous autochthonous domestic locaux autochtones locales "
        "autoctonos locais autoctones locali autoctoni lokal lokale autochthone محلية محلي"
    ),
}
_BESIDE_ORIGINS = word_set("acquired transmitted transmission")
_NEGATIONS = word_set("non not nicht nao غير")
_YES = word_set("1 yes y true t oui si sim ja نعم")
_NO = word_set("0 no n false f non nao nein لا")
# Events that are reported some days after they happen.
_ONSET_OR_SPECIMEN = word_set(
    "onset onsets symptom symptoms specimen symptomes sintomas sintomi erkrankungsbeginn "
    "erkrankungsdatum refdatum أعراض"
)
_EVENTS = _ONSET_OR_SPECIMEN | word_set(
    "sample sampling swab collection episode event reference occurrence death deaths died "
    "admission admissions admitted hospitalisation hospitalization prelevement deces muestra "
    "defuncion fallecimiento ingreso coleta obito internacao prelievo decesso ricovero "
    "sterbedatum todesdatum عينة مسحة وفاة دخول إدخال تنويم"
)
_REPORTS = word_set(
    "report reported reporting notification notified publication published publish declaration "
    "notificacion notificacao notifica meldedatum إبلاغ تبليغ إخطار تقرير"
)
_ANY_PLACE = word_set("location entity land place area region مكان")
_LOCALITY = word_set(
    "admin commune canton department town village locality chiefdom ward "
    "zone camp school hospital facility قضاء ناحية قرية مديرية مستشفى"
)


@lru_cache(maxsize=50_000)
def _stems(header: str) -> frozenset[str]:
    """The header's words; Arabic ones without their article."""
    spelt = " ".join(words(header))
    for pattern, word in _REWORDED.items():
        spelt = re.sub(pattern, f" {word} ", spelt)
    return frozenset(w[2:] if w.startswith("ال") and len(w) > 4 else w for w in spelt.split())


@dataclass(frozen=True)
class Meaning:
    role: str
    doubt: int  # Words of the header left unexplained.


def meaning_of(header: str) -> Meaning | None:
    name = header.strip()
    if len(name) == 1 and name in "SEIRDVseir":
        return Meaning(name.upper(), 0)
    if key(header) in _PHRASES:
        return Meaning(_PHRASES[key(header)], 0)
    found = _stems(header)
    if not may_be_count(header):
        return None
    unexplained = found.difference(_FILLERS, *_ROLES.values(), *_KINDS.values())
    for role, names in _ROLES.items():
        if found & names:
            is_incidence = role == "I" and kind_of(header) == "new" and not found & _PRESENT
            return Meaning("cases" if is_incidence else role, len(unexplained))
    if "infected" in found:
        return Meaning("cases" if kind_of(header) else "I", len(unexplained - {"infected"}))
    return None


def says_only_infected(header: str) -> bool:
    """Which may be those infected now, or ever."""
    return _stems(header) - _FILLERS == {"infected"}


def role_in_file_name(stem: str) -> str | None:
    """The one role that a file's name speaks of."""
    roles = {m.role for word in _stems(stem) if len(word) > 1 and (m := meaning_of(word))}
    roles = roles - {"cases"} or roles
    return roles.pop() if len(roles) == 1 else None


def says_cumulative(header: str) -> bool:
    starts = ("cum", "acum", "accum", "kumul", "ytd", "تراكم")
    return any(word.startswith(starts) for word in _stems(header))


def says_year_to_date(header: str) -> bool:
    return "ytd" in _stems(header)


def kind_of(header: str) -> str | None:
    if says_cumulative(header):
        return "total"
    return next((kind for kind, names in _KINDS.items() if _stems(header) & names), None)


def may_be_count(header: str) -> bool:
    found = _stems(header)
    if _counts_by_a_date(header):
        found -= {"date"}
    return not (found & _NOT_COUNTS or is_population(header))


def _counts_by_a_date(header: str) -> bool:
    """As in newCasesBySpecimenDate."""
    found = _stems(header)
    return {"by", "date"} <= found and any(found & names for names in _ROLES.values())


def names_a_count(header: str) -> bool:
    """Whether the header is a word like "value" or "count"."""
    return bool(_stems(header) & _COUNT_WORDS) and may_be_count(header)


def time_part(header: str) -> str | None:
    """The key of `_TIME_PARTS` that the header names, if any."""
    found = _stems(header)
    if _counts_by_a_date(header):
        return None
    # German joins its words: Meldewoche.
    found |= {end for end in ("datum", "woche", "monat", "jahr") for w in found if w.endswith(end)}
    found |= {"date"} if found & {"sdate", "edate", "startdate", "enddate"} else set()
    part = next((part for part, names in _TIME_WORDS.items() if found & names), None)
    return part if part == "date" or not meaning_of(header) else None


def week_system(header: str) -> str | None:
    spelt = "".join(words(header))
    if "iso" in spelt.replace("saison", "").replace("episod", ""):
        return "iso"
    return "mmwr" if any(word in spelt for word in ("mmwr", "epiw", "cdc", "epidemiol")) else None


def names_reporting(header: str) -> bool:
    """Whether a column of yes and no says if a report was made at all."""
    return key(header) in ("reporting", "reported", "observed")


def place_rank(header: str) -> int:
    """2 for a country's name, 1 for another place or a code, 0 for anything else."""
    found = _stems(header)
    if found & _COUNTRY and not found & _CODE:
        return 2
    return 1 if found & _PLACE else 0


def is_population(header: str) -> bool:
    found = {word for word in _stems(header) if not word.isdecimal()} - {"data", "total", "عدد"}
    return header.strip() == "N" or (bool(found) and found <= _POPULATION)


def describes_a_person(header: str) -> bool:
    return bool(_stems(header) & _PERSON)


def names_an_age(header: str) -> bool:
    return bool(_stems(header) & _AGE)


def is_unnamed(header: str) -> bool:
    return re.fullmatch(r"(column|unnamed) \d+|x|\W*", key(header)) is not None


def names_an_identifier(header: str) -> bool:
    """ "Case no" does, but "number of cases" does not."""
    found = _stems(header)
    is_count = meaning_of(header) is not None and not found & {"case", "caso", "fall"}
    return (bool(found & _IDENTIFIER) or header.endswith("#")) and not is_count


def names_a_code(header: str) -> bool:
    """Whether numbers under it would stand for places or groups of people."""
    return bool(_stems(header) & (_CODE | _PLACE | _LOCALITY | _PERSON)) and not meaning_of(header)


def names_a_level(header: str) -> bool:
    """Whether its labels say which rows are of a nation, which of a province, and so on."""
    found = _stems(header)
    return bool(found & _LEVEL or ("type" in found and found & (_PLACE | {"geo", "geography"})))


def says_only_a_kind(label: str) -> bool:
    """As "Daily" and "Cumulative" do."""
    found = _stems(label) - _FILLERS
    return kind_of(label) is not None and all(map(kind_of, found))


def names_a_test_result(header: str) -> bool:
    return bool(_stems(header) & _RESULT) and not _stems(header) & {"date"}


def names_a_class_of_case(header: str) -> bool:
    return bool(_stems(header) & _CLASS)


def dates_the_entry(header: str) -> bool:
    """Whether it is of when a row was typed or changed."""
    return bool(_stems(header) & _ENTRY)


def names_one_case(header: str) -> bool:
    return _stems(header) in ({"case"}, {"caso"}, {"cas"}, {"fall"}, {"حاله"})


def days_summed(header: str) -> int:
    """The 7 of "cases in the last 7 days"; otherwise 0."""
    found = re.search(r"\b(\d\d?) (days?|d|tage|jours|dias|ايام)\b", " ".join(words(header)))
    return int(found[1]) if found else 0


def says_a_case(label: str) -> bool | None:
    """Of a test's result or a case's class; None if it says neither."""
    found, sign = _stems(label), plain(label).lower().removesuffix("ve")
    if sign in ("+", "-"):
        return sign == "+"
    is_affirmed = bool(found & _POSITIVE) or found in ({"confirmed"}, {"case"}, {"موكده"})
    is_denied = found & (_NEGATIONS | {"no"}) and found & (_POSITIVE | {"case", "growth"})
    if found & _NEGATIVE or is_denied:
        return False
    return True if is_affirmed else None


def says_yes(label: str) -> bool | None:
    return key(label) in _YES if key(label) in _YES | _NO else None


def without_count_words(header: str) -> str:
    """What is left of "North new cases": the place."""
    parts = re.split(r"[\s_:./()]+", header)
    counting = _FILLERS.union(*_ROLES.values())
    kept = [p for p in parts if p and not (_stems(p) and _stems(p) <= counting) and not kind_of(p)]
    return " ".join(kept).strip("- ")


def names_different_things(header: str) -> bool:
    """Whether a column's labels, such as diseases, must not be added up."""
    return bool(_stems(header) & _NOT_A_PART) and not names_a_level(header)


def names_onset(header: str) -> bool:
    return bool(_stems(header) & (_ONSET_OR_SPECIMEN - {"specimen"}))


def names_a_start(header: str) -> bool:
    return bool(_stems(header) & _STARTS)


def names_an_end(header: str) -> bool:
    return bool(_stems(header) & _ENDS)


def date_rank(header: str) -> int:
    found = _stems(header)
    rank = sum(rank for rank, names in _DATE_RANKS if found & word_set(names))
    rank += 2 * dates_the_entry(header)
    return 2 * rank - (time_part(header) == "date")


def origin_of(header: str) -> str | None:
    """Whether a column counts the imported or the local cases."""
    found, meaning = _stems(header), meaning_of(header)
    origins = [origin for origin, names in _ORIGINS.items() if found & names]
    if len(origins) != 1 or not may_be_count(header):
        return None
    rest = found.difference(_ORIGINS[origins[0]], _BESIDE_ORIGINS, _NEGATIONS, _FILLERS)
    if not (meaning.role == "cases" if meaning else rest <= _KINDS["new"] | _KINDS["total"]):
        return None
    if found & _NEGATIONS:
        return LOCAL if origins[0] == IMPORTED else IMPORTED
    return origins[0]


def says_imported(text: str) -> bool | None:
    """Of a line list's cell; None if it is neither yes nor no, imported nor local."""
    if says_yes(text) is not None:
        return says_yes(text)
    origin = origin_of(text)
    return None if origin is None else origin == IMPORTED


def dates_an_event(header: str, holds_dates: bool) -> bool:
    """Whether it says that counts are dated by what happened, not by its report.

    Of a column of counts, "deaths" does not say so, but "deaths by date of death" does.
    """
    found = _stems(header)
    events = _EVENTS if holds_dates or found & _TIME_WORDS["date"] else _ONSET_OR_SPECIMEN
    return bool(found & events) and not names_a_report(header)


def names_a_report(header: str) -> bool:
    return bool(_stems(header) & _REPORTS)


def names_countries(header: str) -> bool:
    """Whether a column holds countries or their codes, and nothing else."""
    found = _stems(header)
    is_code = bool(found & {"iso", "countryterritory"}) or found == {"geo", "id"}
    is_of_a_person = bool(found & {"origin", "birth", "travel", "visited", "infection", "from"})
    return (is_code or bool(found & (_COUNTRY - _ANY_PLACE))) and not is_of_a_person


def may_name_countries(header: str) -> bool:
    return bool(_stems(header) & _ANY_PLACE)


def names_part_of_a_country(header: str, is_numeric: bool) -> bool:
    """A column of numbers called "hospital" counts patients; one called "district" holds codes."""
    found = _stems(header)
    if found & {"who", "world"} or (is_numeric and meaning_of(header)):
        return False
    return bool(found & (_PLACE if is_numeric else _PLACE | _LOCALITY))
