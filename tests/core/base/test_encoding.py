import codecs

import pytest

import epigui
from epigui.cli.main import main
from epigui.core.base.encoding import ENCODINGS, decode, reading_as
from epigui.core.base.locations import RESOURCES
from epigui.core.data.source import open_files
from tests.support import ROOT, refused

SIR = (RESOURCES / "models" / "sir.toml").read_text(encoding="utf-8")


def table(header, places=""):
    rows = [
        f"2023-03-{day:02},{place},{day * 7}" for day in range(1, 13) for place in places.split()
    ]
    return "\n".join([header, *(rows or ["2023-03-01,4", "2023-03-02,9"])]) + "\n"


@pytest.mark.parametrize(
    ("codec", "header", "places"),
    [
        ("cp932", "日付,都道府県,感染者数", "大阪府 東京都 北海道"),
        ("gb18030", "日期,省份,确诊病例", "湖北 广东 北京 上海"),
        ("cp950", "日期,縣市,確定病例數", "台北市 高雄市"),
        ("cp949", "날짜,지역,확진자", "서울 부산 대구"),
        ("cp1251", "Дата,Регион,Случаи", "Москва Казань"),
        ("cp1254", "Tarih,İl,Vaka sayısı", "İstanbul Şanlıurfa Muğla"),
        ("cp1250", "Data,Województwo,Zakażenia", "Łódzkie Śląskie"),
        ("cp1250", "Datum,Kraj,Počet případů", "Plzeňský Ústecký"),
        ("cp1253", "Ημερομηνία,Κρούσματα", ""),
        ("cp1256", "يوم,عدد", ""),
        ("cp1256", "date,الحالات", ""),
        ("cp1256", "Date,Wilaya,Décès", "الجزائر وهران Sétif Béjaïa"),
        ("cp1252", "Datum;Fälle", ""),
        ("cp1252", "Município,casos", ""),
        ("cp1252", "Data,Località,Età", "Forlì Cefalù"),
        ("cp1252", "Date,Région,Décès", "Isère Thiès Côte-d’Or"),
        ("cp1252", "date,country,cases", "Curaçao Réunion Åland Türkiye Tomé"),
        ("cp1252", "date,temp °C", ""),
        ("cp1252", "date,cases\xa0", ""),
    ],
)
def test_a_code_page_is_recognised_and_noted(codec, header, places):
    text = table(header, places)
    found = decode(text.encode(codec), "own.csv")
    assert (found.text, found.code_page) == (text, codec)
    (note,) = found.notes
    assert note.code == "encoding" and ENCODINGS[codec] in note.text and "--encoding" in note.text


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("named", [None, "windows-1256", "shift-jis", "utf-16"])
def test_unicode_is_read_whatever_is_named(codec, named):
    text = table("التاريخ,Région,Fälle", "بغداد 大阪府")
    with reading_as(named):
        found = decode(text.encode(codec), "own.csv")
    assert (found.text, found.code_page, found.notes) == (text, None, ())


@pytest.mark.parametrize("start", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("header", ["Datum,Fälle", "التاريخ,الحالات"])
def test_a_stray_byte_spoils_nothing_else(start, header):
    found = decode(start + table(header).encode() + b"Sant\xe9,1\xb25\n", "own.csv")
    assert found.text == table(header) + "Santé,1\ufffd5\n"
    assert found.code_page is None and "Santé" in found.notes[0].text


def test_a_named_encoding_decides(write):
    path = write(table("date,Slučajevi").encode("iso8859-2"))
    source = open_files([path], encoding="Latin2")
    assert source.originals[0].headers[1] == "Slučajevi" and source.encoding == "iso8859-2"
    with reading_as("GBK"):  # These bytes happen to be UTF-8 too.
        assert decode("联通,石台".encode("gbk"), "own.csv").text == "联通,石台"
        assert decode("石台".encode("gbk"), "own.csv").text == "石台"
    assert open_files([write(table("date,cases"))], encoding="cp1256").encoding is None


def test_every_encoding_on_offer_goes_by_its_own_name():
    for codec in ENCODINGS:
        with reading_as(codec):
            assert decode(b"a\xc7\xd1", "own.csv").code_page == codec


@pytest.mark.parametrize("name", ["arabic-windows", "", "hex", "rot13", "idna", "undefined"])
def test_an_unknown_encoding_is_refused(write, name):
    with refused("unknown_encoding", "windows-1256"):
        epigui.read_data(write(table("date,cases")), encoding=name)


def test_a_wrong_encoding_is_refused_by_line(write):
    with refused("wrong_encoding", "Line 4 of “counts.csv”", "utf-8"):
        epigui.read_data(write(table("date,cases").encode() + b"Caf\xe9\n"), encoding="UTF8")


def test_shift_jis():
    path = ROOT / "tests" / "core" / "data" / "cases" / "shift-jis.csv"
    assert epigui.read_data(path, columns={"cases": "大阪府"})["cases"].sum() == 308


def test_the_option_reaches_models_and_schedules(write, capsys):
    text = SIR.replace("beta", "سرعة").encode("cp720", errors="replace")
    model = write(text, "own.toml")
    assert epigui.load_model(model, encoding="dos-720").parameter_names[0] == "سرعة"
    schedule = write("اليوم,القيمة\n0,0.3\n5,0.1\n".encode("cp720"), "schedule.csv")
    words = ["simulate", "--schedule", f"سرعة={schedule}", "--model", str(model), "--until", "2"]
    assert main([*words, "--encoding", "utf-8"]) == 2
    assert "Line 1 of “schedule.csv”" in capsys.readouterr().err
    lesson = write('title = "درسي"\n[[steps]]\ntext = "انظر"'.encode("cp720"), "own.lesson")
    assert main(["lesson", str(lesson), "--encoding", "cp720"]) == 0
    assert "درسي" in capsys.readouterr().out
