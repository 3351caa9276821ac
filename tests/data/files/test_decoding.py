import pytest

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
