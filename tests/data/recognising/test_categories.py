import json

import pytest

from explorer.data import InputError, read_text
from explorer.families.catch_rates.data import CATCH_RATES
from explorer.families.porbeagle.data import FLEET_DATA
from explorer.stock.stored_data import from_plain, same_numbers, to_plain

SETS = "year,vessel,area,cpue\n2001,Ægir,3,1\n2001,=Sula,4,2\n2002,Ægir,3,3\n2002,007,4,4"
NAMES = ["Ægir", "=Sula", "Ægir", "007"]
LANDINGS = "year,Basin catch,Shelf catch\n2001,5,6\n2002,7,8\n2003,7,8"


def fishery(fleet="shelf"):
    cpue = f"year,fleet,cpue\n2001,{fleet},1\n2002,Basin,2\n2003,Basin,3"
    return FLEET_DATA.validate_data({"landings": read_text(LANDINGS), "cpue": read_text(cpue)})


def test_names_stay_text_when_shown_saved_and_read_again():
    data = CATCH_RATES.validate_data(read_text(SETS))
    plain = json.loads(json.dumps(to_plain(data)))
    assert plain["columns"]["vessel"] == list(data.written["vessel"]) == NAMES
    assert plain["columns"]["area"] == [3, 4, 3, 4]
    assert "Ægir" in repr(data)
    assert same_numbers(from_plain(plain), data)
    assert same_numbers(CATCH_RATES.validate_data(data.written), data)


def test_a_name_can_be_typed_into_a_column():
    data = CATCH_RATES.validate_data(read_text(SETS))
    edited = data.edited({(0, "vessel"): "Alba", (1, "area"): "North", (0, "cpue"): "9"})
    assert edited.text("vessel") == ["Alba", *NAMES[1:]]
    assert edited.text("area") == ["3", "North", "3", "4"]


def test_fleets_are_matched_by_name_and_a_stranger_is_named():
    assert to_plain(fishery())["tables"]["cpue"]["columns"]["fleet"] == ["shelf", "Basin", "Basin"]
    with pytest.raises(InputError, match="'Gulf'"):
        fishery("Gulf")
