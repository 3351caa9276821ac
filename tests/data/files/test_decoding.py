from itertools import product

import pytest

from explorer.data import read_bytes

TEXT = "Año;Captura;Índice de otoño\r\n1990;1200;1,5\r\n1991;900;1,25\r\n1992;0;2\r\n"


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "mac_roman",
        "cp850",
    ],
)
def test_accents_survive(validate_data, is_usual, encoding):
    assert is_usual(TEXT.encode(encoding))
    assert validate_data(TEXT.encode(encoding)).columns["index"] == ("Índice de otoño",)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_no_break_spaces_group_thousands(is_usual, encoding):
    assert is_usual(TEXT.replace("1200", "1\u00a0200").encode(encoding))


def test_other_alphabets_leave_the_numbers_alone(is_usual):
    text = "Уловы трески в Баренцевом море\nyear,catch,cpue\n1990,1200,1.5\n1991,900,1.25\n1992,0,2"
    assert is_usual(text.encode("cp1251"))


def test_a_picture_is_refused(refusal):
    assert "neither text nor a spreadsheet" in refusal(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9)


def test_the_marks_that_end_a_dos_file_are_passed_over(is_usual):
    assert is_usual(TEXT.encode("cp850") + b"\x1a" * 60)


def test_an_accent_far_down_a_file_is_seen():
    text = "year,vessel\n" + "1990,Alba\n" * 25_000 + "1991,Ságar"
    assert read_bytes(text.encode(), "a").text == text


WESTERN = [
    "Année;Captures;Indice d'été",
    "Année;Débarquements;CPUE",
    "Âge;Longueur;Maturité",
    "Año;Captura;Índice de otoño",
    "Año;Captura;CPUE",
    "Edad;Talla;Número",
    "Ano;Captura;Índice de abundância",
    "Ano;Produção;Esforço",
    "Ár;Afli;Vísitala",
    "År;Fangst;Indeks",
    "År;Fangst;Tokt høst",
    "Jahr;Fänge;Größe",
    "Jahr;Fang;Frühjahr",
    "year;catch;temp °C",
]
OTHERS = [
    ("cp1252", "Ár;Þorskur;Veiði"),
    ("cp1250", "Rok;Połów;Wskaźnik"),
    ("cp1250", "Rok;Úlovek;Délka těla"),
    ("cp1251", "Год;Улов;Индекс"),
    ("cp1251", "Возраст;Длина;Масса"),
    ("cp1253", "Έτος;Αλιεύματα;Δείκτης"),
    ("cp1254", "Yıl;Av miktarı;Bolluk"),
    ("shift_jis", "年;漁獲量;資源量指数"),
    ("shift_jis", "年齢;体長;体重"),
    ("gbk", "年份;渔获量;丰度指数"),
    ("cp949", "연도;어획량;자원지수"),
]
# One or two accents are too few to tell these old code pages from Windows'.
TOO_SHORT = {
    "mac_roman": [
        "Año;Captura;CPUE",
        "Edad;Talla;Número",
        "Ár;Afli;Vísitala",
        "År;Fangst;Indeks",
        "Jahr;Fang;Frühjahr",
        "year;catch;temp °C",
    ],
    "cp850": [
        "Edad;Talla;Número",
        "Ár;Afli;Vísitala",
        "År;Fangst;Indeks",
        "year;catch;temp °C",
        "Jahr;Fang;Frühjahr",
    ],
}
BODY = TEXT[TEXT.index("\r") :]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_read_exactly_and_needs_no_note(encoding):
    for header in [*WESTERN, *(header for _, header in OTHERS)]:
        (grid,) = read_bytes((header + BODY).encode(encoding), "a").grids
        assert (";".join(grid.rows[0]), grid.notes) == (header, ())


@pytest.mark.parametrize(
    ("encoding", "header"),
    [*product(["cp1252", "mac_roman", "cp850"], WESTERN), *OTHERS],
)
def test_a_short_header_in_a_code_page(encoding, header):
    (grid,) = read_bytes((header + BODY).encode(encoding), "a").grids
    assert [";".join(row) for row in grid.rows[1:]] == BODY.split()
    assert "is not in Unicode" in grid.notes[0]
    found = ";".join(grid.rows[0])
    if found != header and header in TOO_SHORT.get(encoding, ()):
        pytest.xfail("Too few accents to tell the code page")
    assert found == header
