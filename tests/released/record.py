"""Record what every model gives on its example. Run it with the release to be recorded installed:

python tests/released/record.py
"""

import json
import lzma
from pathlib import Path

import explorer as fx

FILE = Path(__file__).with_name("examples.json.xz")


def model_classes():
    found = (getattr(fx, name) for name in fx.__all__)
    return [one for one in found if hasattr(one, "quantities") and getattr(one, "example", 0) != 0]


def results(model):
    """Its parameters, quantities and tables, as plain values."""
    return {
        "parameters": model.parameters,
        "estimated": list(getattr(model, "estimated", ())),
        "quantities": model.quantities,
        "tables": {name: table.to_dict("list") for name, table in model.tables.items()},
    }


if __name__ == "__main__":
    record = {kind.__name__: results(kind()) for kind in model_classes()}
    FILE.write_bytes(lzma.compress(json.dumps(record).encode()))
