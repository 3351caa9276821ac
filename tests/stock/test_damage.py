"""Each stored format, damaged at random, either is refused in words or opens and can be saved."""

import base64
import copy
import io
import json
import re
import zipfile
import zlib
from contextlib import suppress
from random import Random

import pytest

import explorer as fx
from explorer.sheet import embedded
from explorer.sheet.excel_in import read_xlsx
from explorer.stock import link, pieces, scenario, stock_file, strict
from tests.stock.test_scenario import ODD, SAMPLES, places

EXPORTED = SAMPLES.parents[1] / "sheet" / "exported-version-2.xlsx"


def damaged(plain, chance):
    """With one value gone, made odd, changed in size, repeated, or taken from another place."""
    every = list(places(plain := copy.deepcopy(plain)))
    (holder, place), (other, source) = chance.choice(every), chance.choice(every)
    value, how = holder[place], chance.randrange(5)
    if how == 0:
        del holder[place]
    elif how == 1:
        holder[place] = copy.deepcopy(other[source])
    elif how == 2 and type(value) in (int, float):
        holder[place] = chance.choice([-value, value + 1, value * 1000, value * 10**9, value / 1e9])
    elif how == 2 and isinstance(value, list | str):
        holder[place] = chance.choice([value * 2, value[:-1], value[::-1]])
    else:
        holder[place] = copy.deepcopy(chance.choice(ODD))
    return plain


def sample(name):
    return json.loads((SAMPLES / name).read_text("utf-8"))


def use(work):
    """What a page does next. It may refuse to run a model, but must be able to keep it."""
    if isinstance(work, fx.Stock):
        assert stock_file.loads(stock_file.dumps(work)).name == work.name
    else:
        assert scenario.loads(scenario.dumps(work.model, work.kept)).model.key == work.model.key
    with suppress(fx.InputError):
        assert repr(work) if isinstance(work, fx.Stock) else work.model.overview()


def open_in_browser(plain):
    outline = {name: value for name, value in plain.items() if name != "attachments"}
    packed = plain.get("attachments")
    if isinstance(packed, dict):
        packed = {key: link.pack(json.dumps(one)) for key, one in packed.items()}
    kept = pieces.Copy.restored(json.dumps(outline), packed, ["name", "analyses/gone"])
    assert kept.changes().pieces["analyses/gone"] is None
    return kept.stock


def linked():
    packed = (SAMPLES / "link-2.link").read_text("utf-8").strip().partition(".")[2]
    return strict.parse(link.unpack(packed, 10**6))


def set_up_of_export():
    with zipfile.ZipFile(EXPORTED) as archive:
        parts = re.findall(r"lpwstr>([^<]+)</", archive.read("docProps/custom.xml").decode())
    return json.loads(zlib.decompress(base64.b64decode("".join(parts))))


def open_export(plain):
    text = base64.b64encode(zlib.compress(json.dumps(plain).encode())).decode()
    with zipfile.ZipFile(EXPORTED) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).decode()
            if name == "docProps/custom.xml":
                assert f'"{embedded.PROPERTY}0"' in content
                content = re.sub(r"(?<=<vt:lpwstr>)[^<]+", "", content)
                content = content.replace("<vt:lpwstr>", f"<vt:lpwstr>{text}", 1)
            new.writestr(name, content)
    document = read_xlsx(file.getvalue(), "book.xlsx")
    if not document.is_likelihood:  # which only our own set-up can say
        raise fx.InputError("Only Solver's set-up was read.")
    return scenario.Scenario(fx.Workbook(document))


def as_text(loads):
    return lambda plain: loads(json.dumps(plain))


FORMATS = {
    "stock": (lambda: sample("stock-1.json"), as_text(stock_file.loads), 25),
    "browser": (lambda: sample("stock-1.json"), open_in_browser, 25),
    "scenario": (lambda: sample("version-6.json"), as_text(scenario.loads), 80),
    "link": (linked, as_text(lambda text: link.decode(f"scenario=2.{link.pack(text)}")), 80),
    "workbook": (lambda: sample("version-6-workbook.json"), as_text(scenario.loads), 60),
    "export": (set_up_of_export, open_export, 40),
}


@pytest.mark.parametrize("name", FORMATS)
def test_damage_is_refused_or_what_opens_can_be_kept(name):
    make, opener, trials = FORMATS[name]
    plain, chance, refused = make(), Random(name), 0
    use(opener(plain))
    for _ in range(trials):
        try:
            work = opener(damaged(plain, chance))
        except fx.InputError:
            refused += 1
        else:
            use(work)
    assert 0 < refused < trials


def test_a_link_with_an_estimate_too_large_for_a_float_is_refused():
    (plain := linked())["view"]["estimates"]["r"] = 10**400
    with pytest.raises(fx.InputError, match="usable size"):
        FORMATS["link"][1](plain)
