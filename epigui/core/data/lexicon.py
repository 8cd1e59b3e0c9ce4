"""The words of headers and labels, in several languages."""

from epigui.core.data.cells import word_set
from epigui.core.data.request import IMPORTED

LOCAL = "local"

# Earlier roles win: "confirmed deaths" are deaths, and "active cases" are active.
ROLE_WORDS = {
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
ROLES = {role: word_set(names) for role, names in ROLE_WORDS.items()}
KINDS = {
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
NOT_COUNTS = word_set(
    "per rate ratio percent pct % smoothed average avg mean ma rolling million thousand 100 "
    "100000 icu hosp hospital hospitalized test tests tested testati tamponi variazione excess "
    "previous prior max median expected ماضي سابق alter edad idade عمر "
    "flag is has part note notes id code date age sex sospetto screening lat long "
    "latitude longitude delay معدل نسبة متوسط"
)
RATES = word_set("rate per percent percentage pct % taux tasa taxa معدل نسبة")
COUNT_WORDS = word_set(
    "value values count counts frequency freq n observation anzahl valeur valor cantidad "
    "عدد قيمة تعداد"
)
FILLERS = word_set(
    "number of no n num count counts in reported de di nombre anzahl numero sayısı عدد تعداد"
)
# Phrases that mean one word, and the words of scripts that are written without spaces.
REWORDED = {
    "per day": "daily",
    "per week": "weekly",
    "^((wk|day) )?inc(?= (case|death))": "new",  # The forecast hubs' targets.
    "year to date": "ytd",
    "last year": "previous",
    "(current|this) week": "new cases now",  # A plain "cases" beside it wins.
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
PHRASES = dict.fromkeys(
    ("totale positivi", "attualmente positivi", "totale attualmente positivi"), "I"
)

TIME_PARTS = {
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
TIME_WORDS = {part: word_set(names) for part, names in TIME_PARTS.items()}
COUNTRY = word_set("country countries location entity nation pays pais land paese stato دولة بلد")
PLACE = COUNTRY | word_set(
    "place region regione state province provincia county district city area governorate "
    "bundesland landkreis estado uf municipio municipality departamento departement prefecture "
    "ville ciudad cidade distrito provinsi регион область استان محافظة منطقة مدينة ولاية"
)
PRESENT = word_set("active prevalence bed current currently")
AGE = word_set("age alter edad idade eta yaş возраст birth born dob عمر سن ميلاد")
GROUPING = word_set(
    "group groups grp gp band bands cat category class range code bin groupe tranche grupo faixa "
    "classe فئة مجموعة"
)
PERSON = AGE | word_set(
    "sex gender outcome مآل altersgruppe agegroup sexe sexo sesso geschlecht cinsiyet пол جنس"
)
IDENTIFIER = word_set("id no nr number patient index serial sn unnamed caseid objectid رقم تسلسل")
NOT_A_PART = word_set(
    "disease pathogen indicator type variable measure metric source unit condition target maladie "
    "enfermedad doenca krankheit مرض"
)
LEVEL = word_set("level resolution res niveau nivel ebene مستوى")
STARTS = word_set("start starting begin beginning commencing from sdate startdate debut von بداية")
ENDS = word_set("end ending to until edate enddate fin bis نهاية")
RESULT = word_set(
    "result results resultat resultado ergebnis pcr rdt elisa igm culture positive positif نتيجة"
)
CLASS = word_set("test lab laboratory classification class status ill case فحص تصنيف")
ENTRY = word_set(
    "updated update lastupdated entered entry modified created extracted exported تحديث"
)
POSITIVE = word_set(
    "positive pos positif positivo positiv detected detectavel detectado reactive reagente "
    "إيجابي إيجابية موجب موجبة مصاب"
)
NEGATIVE = word_set(
    "negative neg negatif negativo negativ undetected discarded descartado "
    "سلبي سلبية سالب سالبة مستبعد مستبعدة"
)
# Of several date columns: the likeliest to date the counts first, the least likely last.
DATE_RANKS = (
    (-2, "end ending edate enddate onset"),
    (1, "death discharge outcome as"),
    (2, "birth born dob ميلاد"),
)
CODE = word_set("code id iso geo codice codigo cod fips geocode pcode رمز كود")
POPULATION = word_set(
    "population pop poblacion popolazione populacao einwohner bevolkerung bevoelkerung سكان"
)
ORIGINS = {
    IMPORTED: word_set(
        "imported import imports importation importations importe importes importado importados "
        "importati importiert importierte وافدة مستوردة وارداتی"
    ),
    LOCAL: word_set(
        "local locally locals indigenous autochthonous domestic locaux autochtones locales "
        "autoctonos locais autoctones locali autoctoni lokal lokale autochthone محلية محلي"
    ),
}
BESIDE_ORIGINS = word_set("acquired transmitted transmission")
NEGATIONS = word_set("non not nicht nao غير")
YES = word_set("1 yes y true t oui si sim ja نعم")
NO = word_set("0 no n false f non nao nein لا")
# Events that are reported some days after they happen.
ONSET_OR_SPECIMEN = word_set(
    "onset onsets symptom symptoms specimen symptomes sintomas sintomi erkrankungsbeginn "
    "erkrankungsdatum refdatum أعراض"
)
EVENTS = ONSET_OR_SPECIMEN | word_set(
    "sample sampling swab collection episode event reference occurrence death deaths died "
    "admission admissions admitted hospitalisation hospitalization prelevement deces muestra "
    "defuncion fallecimiento ingreso coleta obito internacao prelievo decesso ricovero "
    "sterbedatum todesdatum عينة مسحة وفاة دخول إدخال تنويم"
)
REPORTS = word_set(
    "report reported reporting notification notified publication published publish declaration "
    "notificacion notificacao notifica meldedatum إبلاغ تبليغ إخطار تقرير"
)
ANY_PLACE = word_set("location entity land place area region مكان")
OTHER_PLACES = word_set(
    "geo geography geocode fips pcode jurisdiction territory borough parish site states regions "
    "provinces districts places locations kreis comune nuts"
)
WORLD_REGIONS = {
    *word_set("africa americas asia europe oceania international eu eea"),
    *("north america", "south america", "latin america", "european union", "european union 27"),
    *("eu eea", "eastern mediterranean", "south east asia", "western pacific"),
}
# Headers of columns that stand side by side as places do.
NO_PLACES = word_set(
    "male males female females men women children adults cholera covid dengue diphtheria ebola flu "
    "hepatitis ili influenza malaria measles meningitis mers mpox mumps pertussis rsv rubella "
    "salmonella sari sars tuberculosis typhoid varicella zika admissions icu beds tests doses"
)
LOCALITY = word_set(
    "admin commune canton department town village locality chiefdom ward "
    "zone camp school hospital facility قضاء ناحية قرية مديرية مستشفى"
)
