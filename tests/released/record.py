"""Record every model's results on its example, and its scenario files. With a release installed:

python tests/released/record.py
"""

import json
import lzma
import tempfile
from pathlib import Path

import explorer as fx

FILE = Path(__file__).with_name("examples.json.xz")
SCENARIOS = FILE.with_name("scenarios.json.xz")
OWN_DATA = FILE.with_name("own-data.json.xz")


def model_classes():
    found = (getattr(fx, name) for name in fx.__all__)
    return [one for one in found if hasattr(one, "quantities") and getattr(one, "title", "")]


def results(model):
    """Its parameters, quantities and tables, as plain values."""
    return {
        "parameters": model.parameters,
        "estimated": list(getattr(model, "estimated", ())),
        "quantities": model.quantities,
        "tables": {name: table.to_dict("list") for name, table in model.tables.items()},
    }


def scenario_file(model):
    with tempfile.TemporaryDirectory() as folder:
        fx.export(model, path := Path(folder, "scenario.json"))
        return path.read_text("utf-8")


def priors(model):
    return {name: repr(prior) for name, prior in getattr(model, "priors", {}).items()}


def on_own_data(model):
    """The scenario file and results of its kind, on the same numbers as a user's own."""
    if not model.data:
        return None
    own = type(model)(model.data.edited({}))
    return {"file": scenario_file(own), "quantities": own.quantities, "priors": priors(own)}


if __name__ == "__main__":
    for file, describe in ((FILE, results), (SCENARIOS, scenario_file), (OWN_DATA, on_own_data)):
        record = {kind.__name__: describe(kind()) for kind in model_classes()}
        file.write_bytes(lzma.compress(json.dumps(record).encode()))
