import pytest

from explorer.data import dataset, datasets, read_text, suitable


@pytest.mark.parametrize("about", [a for a in datasets() if len(dataset(a.name).parts) != 1], ids=lambda about: about.name)
def test_a_dataset_suits_its_own_schema_best(about):
    names = [schema.name for schema in suitable(dataset(about.name))]
    # Several models read catches and indices, and the headers cannot tell between them.
    assert about.schema in (names if "catch-and-index" in names else names[:1])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("length,stage\n20,I\n30,IV", ["maturity"]),
        ("age,length,weight\n1,20,5\n2,30,9", ["age-and-length", "length-and-weight"]),
        ("year,catch,ssb,rec\n1990,1,2,3\n1991,4,5,6", ["stock-and-recruits"]),
        ("1990,5,6\n1991,4,3\n1992,7,8", []),
        ("year,landings\n1990,5\n1991,4\n1992,7", []),
        ("only words", []),
    ],
)
def test_only_names_count(text, names):
    assert [schema.name for schema in suitable(read_text(text))] == names


def test_several_files_suit_a_model_that_joins_them_before_one_that_keeps_them_apart():
    catch = read_text("year,catch\n1990,5\n1991,4\n1992,7")
    index, lengths = read_text("year,cpue\n1990,2\n1991,1"), read_text("year,length\n1990,120")
    assert suitable(catch, index)[0].name == "catch-and-index"
    assert suitable(catch, index, lengths)[0].name == "fleet-data"
