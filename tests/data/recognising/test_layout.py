import pytest

HEADER = "year,catch,cpue\n"
BODY = "1990,1200,1.5\n1991,900,1.25\n1992,0,2\n"


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "text",
    [
        "Table 3. Catch and CPUE by year\n\n" + HEADER + BODY,
        "Cod in 4X\nAssessed,2024\n2024\n" + HEADER + BODY,
        "Area 27,4,2024\n\n" + HEADER + BODY,
        "# Made in 2024\n" + HEADER + "#1989,5,5\n" + BODY + "# 1993,7,7",
        "# " + HEADER + BODY,
        HEADER + "-,t,kg/h\n" + BODY,
        HEADER + "(yr),(t),(kg/h)\n-----,-----,-----\n" + BODY,
        HEADER + BODY + "Total,2100,4.75\nMean,700,1.58",
        HEADER + BODY + "\nSource: ICES 2024\n* provisional\n1 Landings only",
        HEADER + BODY + "2023 data are not yet in",
        HEADER + BODY.replace("1991", "\n" + HEADER + "1991"),
        HEADER + BODY.replace("1991", "Subtotal,1200,1.5\n1991"),
        HEADER + BODY.replace("1992,0", "1992*,0¹"),
        HEADER + '"1",1990,1200,1.5\n"2",1991,900,1.25\n"3",1992,0,2',
        HEADER + '"4",1990,1200,1.5\n"7",1991,900,1.25\n"9",1992,0,2',
        '"",' + HEADER + '"1",1990,1200,1.5\n"2",1991,900,1.25\n"3",1992,0,2',
        "catch,cpue\n" + BODY,
        BODY,
        "Cod\n" + BODY,
        "Cod\nyear,1990,1991,1992\ncatch,1200,900,0\ncpue,1.5,1.25,2",
        "series,1992,1991,1990,Total\ncatch,0,900,1200,2100\ncpue,2,1.25,1.5,4.75\nSource: ICES",
    ],
)
def test_the_table_is_found(is_usual, text, separator):
    assert is_usual(text.replace(",", separator))


@pytest.mark.parametrize(
    "text",
    [
        ",,,,\n,year,,catch,cpue\n,1990,,1200,1.5\n,,,,\n,1991,,900,1.25\n,1992,,0,2",
        HEADER + BODY + ",2100,",
        "Year,Total,Survey\n,catch,index\n" + BODY,
        ",Catch,Survey\nYear,trawl,spring\n" + BODY,
        "Year,Catch,CPUE\nAAAA,peso vivo,por lance\n" + BODY,
        "stock,year,catch,cpue\ncod,1990,1200,1.5\ncod,1991,900,1.25\ncod,1992,0,2",
        "year,catch,cpue\n1990,1200,1.5,checked\n1991,900,1.25\n1992,0,2",
    ],
)
def test_empty_cells_and_stacked_headers(is_usual, text):
    assert is_usual(text)


def test_units_under_the_header(validate_data):
    units = validate_data(HEADER + ",t,kg/h\n" + BODY).units
    assert units == {"year": "", "catch": "t", "cpue": "kg/h"}


def test_rows_left_out_are_noted(validate_data):
    assert "row 5 ('Total 2100')" in validate_data(HEADER + BODY + "Total,2100").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + BODY.replace("1990", "199O"), "cell A2: '199O'"),
        (HEADER + BODY.replace("1992", "l992"), "cell A4: 'l992'"),
        (HEADER + BODY.replace("1991", "soon"), "cell A3: 'soon'"),
        (HEADER + BODY.replace("1200,1.5", "many,few"), "cell B2: 'many'"),
        (HEADER + BODY.replace("1991", ""), "cell B3: '900' has no year"),
        (HEADER + BODY.replace("1200", "1,200"), "cell D2: '1.5' has no header"),
        (HEADER + "1990,12,1,5\n1991,9,1,2\n1992,3,2,1", "cell D2: '5' has no header"),
        ("year,catch\n1990,1\n1991,2\n\nyear,cpue\n1992,3\n1993,4", "cell A5: 'year cpue' starts"),
        ("year,1990,1991,1992\ncatch,1,x,3\ncpue,1,2,3", "cell C2: 'x'"),
        ("year total catch cpue\n" + BODY.replace(",", " "), "4 words over 3 columns"),
        (HEADER, "no rows of numbers"),
    ],
)
def test_faults_are_placed(refusal, text, message):
    assert message in refusal(text)


def test_a_total_does_not_take_the_block_beside_it_along(refusal):
    text = "year,cpue,,year,catch\n1990,1,,1990,5\n1991,1,,1991,5\nMean,1,,1992,5"
    assert "cell A4: 'Mean' is not a year" in refusal(text)


def test_a_row_that_may_have_slipped_is_noted(validate_data):
    assert "row 2" in validate_data(HEADER + BODY.replace("1200,1.5", "12,5,")).notes[0]
