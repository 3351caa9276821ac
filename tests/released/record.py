"""Record every model's results on its example, and its scenario file. With a release installed:

python tests/released/record.py
"""

import json
import lzma
import tempfile
from pathlib import Path

import explorer as fx

FILE = Path(__file__).with_name("examples.json.xz")
SCENARIOS = FILE.with_name("scenarios.json.xz")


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


if __name__ == "__main__":
    for file, describe in ((FILE, results), (SCENARIOS, scenario_file)):
        record = {kind.__name__: describe(kind()) for kind in model_classes()}
        file.write_bytes(lzma.compress(json.dumps(record).encode()))
