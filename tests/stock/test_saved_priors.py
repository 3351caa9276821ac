import json
from pathlib import Path

import pytest

import explorer as fx
from explorer.sheet.layout.registry import lay_out
from explorer.stock import link, tab
from explorer.stock.scenario import Scenario, dumps, loads
from explorer.stock.script import script

SAMPLES = Path(__file__).parent / "samples"
PRIORS = {
    "unfished_biomass": fx.Prior.lognormal(300_000, 0.5, upper=2e6),
    "growth.k": fx.Prior.uniform(0.05, 0.1),
}


@pytest.fixture
def stock():
    model = fx.StockReduction()
    for name, prior in PRIORS.items():
        model.set_prior(name, prior)
    return model


def test_priors_survive_a_file_a_link_a_reload_and_a_script(stock):
    packer, names = tab.Packer(), {}
    outline = packer.outline(tab.Tab(Scenario(stock)))
    packed = {key: tab.pack(one) for key, one in packer.needed.items()}
    exec(script(stock, "unused.json").code, names)
    for found in (
        loads(dumps(fx.Fox(), {"Kept": stock})).kept["Kept"],
        link.decode(link.encode(stock)).model,
        tab.restore(outline, packed).work.model,
        names["model"],
    ):
        assert (found.own_priors, found.parameters) == (PRIORS, stock.parameters)


def test_version_2_files_and_links_still_open():
    for found in (
        loads((SAMPLES / "version-2.json").read_bytes()),
        link.decode((SAMPLES / "version-2.link").read_text().strip()),
    ):
        assert found.model.own_priors == PRIORS


@pytest.mark.parametrize(
    ("priors", "words"),
    [
        ([], "must be an object"),
        ({"steepness": 3}, "must name its distribution"),
        ({"steepness": {"distribution": "beta", "a": "2", "b": 10**400}}, "must be a number"),
        ({"steepness": {"distribution": "uniform", "lower": 2, "upper": 3}}, "next to no weight"),
        ({"r": {"distribution": "uniform", "lower": 2, "upper": 3}}, "no parameter"),
    ],
)
def test_a_damaged_prior_is_refused(stock, priors, words):
    plain = json.loads(dumps(stock))
    plain["current"]["priors"] = priors
    with pytest.raises(fx.InputError, match=words):
        loads(json.dumps(plain))


def test_a_workbook_keeps_the_priors_of_the_model_that_it_was_edited_from(tmp_path):
    prior = fx.Prior.lognormal(0.3, 0.2)
    stock = fx.Schaefer().set_prior("r", prior)
    book = fx.Workbook.of(lay_out(stock).document, stock)()
    fx.export(book, tmp_path / "book.json")
    assert book.priors == fx.load(tmp_path / "book.json").priors == {"r": prior}
