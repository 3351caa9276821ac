import pytest


def table(header):
    """Three years in which the nth column after the year holds n.5."""
    cells = ",".join(f"{n}.5" for n in range(1, header.count(",") + 1))
    return "\n".join([header, *(f"{year},{cells}" for year in (1990, 1991, 1992))])


@pytest.mark.parametrize(
    "header",
    [
        "YEAR,CPUE,CATCH",
        "Año,Índice de abundancia,Desembarques (t)",
        "Année,Captures par unité d'effort,Débarquements",
        "Ano,Captura por unidade de esforço,Capturas em toneladas",
        "Yr,Catch per unit effort,Total catch",
        "Fishing year,catch/day,Catch per year",
        "season,Catch rate,Landings [kg]",
        "year,SurveyIndex,TotalCatch",
        "year,Survey (kg/30 min),catch_t",
        "year,Survey kg per tow,Catch (t/year)",
        "year,Catch (kg/h),Catch (t)",
        "year,NEFSC spring,yield",
    ],
)
def test_usual_names(validate_data, header):
    assert validate_data(table(header)).frame.iloc[0].tolist() == [1990, 2.5, 1.5]


@pytest.mark.parametrize(
    "other",
    ["cv", "cpue_se", "Survey S.D.", "Index (CV)", "log cpue", "Survey effort", "effort", "TAC"],
)
def test_other_columns_are_no_index(validate_data, other):
    data = validate_data(table(f"year,catch,{other},cpue"))
    assert data.columns["index"] == ("cpue",)
    offered = other in ("cv", "cpue_se", "Survey S.D.", "Index (CV)")
    assert data.notes[0] == f"Did not use '{other}'."
    assert ["state-space-production" in note for note in data.notes[1:]] == [True] * offered


@pytest.mark.parametrize("other", ["cv", "se", "discards", "quota"])
def test_not_even_when_there_is_no_index(refusal, other):
    assert "found no index column" in refusal(table(f"year,catch,{other}"))


def test_row_numbers_are_no_index(validate_data):
    text = "index,year,catch,cpue\n0,1990,5,1.5\n1,1991,5,1.5\n2,1992,5,1.5"
    assert validate_data(text).columns["index"] == ("cpue",)


def test_an_index_that_happens_to_count_is_kept(validate_data):
    assert validate_data("1990,5,1\n1991,5,2\n1992,5,3").frame.iloc[:, 2].tolist() == [1, 2, 3]


def test_units_leave_the_names(validate_data):
    data = validate_data(table("year,Catch (t),CPUE [kg/h],Survey (spring),Survey (fall)"))
    assert data.columns["index"] == ("CPUE", "Survey (spring)", "Survey (fall)")
    assert list(data.units.values()) == ["", "t", "kg/h", "", ""]


def test_fleets_are_not_reduced_to_one(validate_data, refusal):
    text = table("year,trawl catch,line catch,cpue")
    assert "'trawl catch', 'line catch' could each be the catch" in refusal(text)
    data = validate_data(text, columns={"catch": ["trawl catch", "line catch"]})
    assert data.frame["catch"][0] == 4
    assert "Added up" in data.notes[0]


def test_a_total_stands_for_its_fleets(validate_data):
    data = validate_data(table("year,trawl catch,line catch,total catch,cpue"))
    assert data.frame["catch"][0] == 3.5


def test_different_units_are_not_added(refusal):
    both = {"catch": ["catch (t)", "catch (kg)"]}
    assert "units differ" in refusal(table("year,catch (t),catch (kg),cpue"), columns=both)


def test_choices_override_names(validate_data):
    data = validate_data(table("year,catch,cpue,B (t)"), columns={"catch": "b", "index": "catch"})
    assert data.frame.iloc[0].to_dict() == {"year": 1990, "catch": 3.5, "catch 2": 1.5}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"catch": "nope"}, "no column 'nope'"),
        ({"weight": "catch"}, "not one of the roles"),
        ({"catch": "cpue", "index": "cpue"}, "chosen twice"),
        ({"index": []}, "found no index"),
    ],
)
def test_bad_choices(refusal, columns, message):
    assert message in refusal(table("year,catch,cpue"), columns=columns)


def test_no_header_is_said(validate_data):
    assert "There is no header" in " ".join(validate_data("1990,5,1\n1991,5,1\n1992,5,1").notes)


@pytest.mark.parametrize("second", ["Year", "Yr", "When"])
@pytest.mark.parametrize("choices", [{}, {"year": "Year"}])
def test_blocks_side_by_side_keep_their_own_years(is_usual, choices, second):
    text = f"Year,Catch,,{second},CPUE\n1990,1200,,1992,2\n1991,900,,1991,1.25\n1992,0,,1990,1.5"
    assert is_usual(text, columns=choices)


def test_choosing_the_second_block_s_year_leaves_the_first_its_own(is_usual):
    text = "Year,Catch,Year,CPUE\n1990,1200,1992,2\n1991,900,1991,1.25\n1992,0,1990,1.5"
    assert is_usual(text, columns={"year": "Year 2"})
