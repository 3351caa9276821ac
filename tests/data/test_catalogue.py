import runpy
import tomllib

import numpy as np
import pandas as pd
import pytest

from explorer.data import (
    CATCH_AND_INDEX,
    SCHEMAS,
    CompositeData,
    InputError,
    Kind,
    dataset,
    datasets,
    shipped,
)
from explorer.data.about import least_real


def test_every_file_is_listed():
    names = [about.name for about in datasets()]
    assert names[0] == "simulated-stock"
    tables = [dataset(name) for name in names]
    files = {part.name for table in tables for part in table.parts.values() or [table]}
    entries = tomllib.loads((shipped("datasets") / "catalogue.toml").read_text("utf-8")).values()
    files |= {file for entry in entries for file in entry.get("true_tables", {}).values()}
    assert files == {file.name for file in shipped("datasets").glob("*.csv")}


@pytest.mark.parametrize(
    "about",
    [a for a in datasets() if a.schema == CATCH_AND_INDEX.name],
    ids=lambda about: about.name,
)
def test_a_dataset_is_described_and_read_as_written(about):
    data = CATCH_AND_INDEX.validate_data(dataset(about.name))
    np.testing.assert_array_equal(
        data.frame, pd.read_csv(shipped("datasets") / f"{about.name}.csv")
    )
    assert (data.about, data.notes) == (about, ())
    assert all([about.source, about.description, *(data.units[c] for c in data.frame.columns[1:])])
    assert about.kind == "real" or about.title.endswith(f"({about.kind})")
    assert all(list(series) == list(data.frame["year"]) for series in about.true_series.values())


@pytest.mark.parametrize("name", ["perch", "pacific-ocean-perhc", "zzz"])
def test_an_unknown_name_gets_suggestions(name):
    with pytest.raises(InputError, match="pacific-ocean-perch"):
        dataset(name)


def test_the_script_reproduces_the_simulated_stock():
    script = runpy.run_path(str(shipped("datasets") / "simulate/basics.py"))
    stock, table = script["simulate"](), dataset("simulated-stock")
    pd.testing.assert_frame_equal(stock.drop(columns="biomass"), table.to_frame())
    assert table.about.true_series["biomass"] == stock.set_index("year")["biomass"].to_dict()
    assert table.about.truth == {"r": script["R"], "K": script["K"], "initial_depletion": 1}


@pytest.mark.parametrize("about", datasets(), ids=lambda about: about.name)
def test_a_dataset_meets_its_schema_with_units(about):
    (schema,) = (schema for schema in SCHEMAS.values() if schema.name == about.schema)
    data = schema.validate_data(dataset(about.name))
    tables = list(data.tables.values()) if isinstance(data, CompositeData) else [data]
    assert about.kind == least_real(table.about for table in tables)
    assert about.kind == "real" or about.kind in about.title.rpartition("(")[2]
    for table in tables:
        codes = {
            r.name for r in table.schema.roles if r.kind in (Kind.YEAR, Kind.LEVEL, Kind.LABEL)
        }
        assert all(table.units[name] for name in table.units.keys() - codes - {"mature", "plus"})
        assert not any(note.startswith(("Left out", "Did not use")) for note in table.notes)


def test_the_script_reproduces_every_simulated_file():
    script = shipped("datasets") / "simulate/basics.py"
    for name, table in runpy.run_path(str(script))["tables"]().items():
        pd.testing.assert_frame_equal(table, pd.read_csv(shipped("datasets") / f"{name}.csv"))
