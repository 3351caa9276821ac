"""A user's own files, and a workbench that is used on them as a page would be."""

import numpy as np
import pandas as pd

import explorer as fx
from explorer.app.page.workbench import Workbench
from explorer.data import read_bytes
from explorer.stock import stock_file


def fish_csv(l_inf=900.0, oldest=14):
    """Fish in mm and grams, whose females grow a fifth longer."""
    rng, count = np.random.default_rng(1), 300
    age, female = rng.integers(1, oldest + 1, count), rng.random(count) < 0.5
    length = l_inf * (1 + 0.2 * female) * -np.expm1(-0.2 * (age + 0.3))
    length *= rng.normal(1, 0.05, count)
    columns = {
        "age": age,
        "length (mm)": length.round(),
        "weight (g)": (1e-5 * length**3 * rng.lognormal(0, 0.08, count)).round(1),
        "sex": np.where(female, "F", "M"),
        "mature": (rng.random(count) < 1 / (1 + np.exp((550 - length) / 50))).astype(int),
    }
    return pd.DataFrame(columns).to_csv(index=False)


def fish(**options):
    return read_bytes(fish_csv(**options).encode(), "fish.csv")


def catch_csv(times=1.0):
    frame = fx.Schaefer().data.frame
    return frame.assign(catch=frame["catch"] * times).to_csv(index=False)


def catch():
    return read_bytes(catch_csv().encode(), "catch.csv")


def as_own(kind):
    """A model of this kind on its example's numbers, as if a user had brought them, less M."""
    data = kind().data
    tables = [(key, table) for key, table in data.parts.items() if "mortality" not in key] or [
        ("", data)
    ]
    own = {k: read_bytes(t.written.to_csv(index=False).encode(), "mine.csv") for k, t in tables}
    return kind(own if data.parts else own[""])


class Desk(Workbench):
    """A workbench whose actions must not be refused."""

    def do(self, action, *arguments, **named):
        self.state.act(lambda: action(*arguments, **named))
        assert self.state.message == ""
        return self.state.model

    def open(self, model):
        return self.do(self.state.open, model)

    def fit(self, model=None):
        if model:
            self.open(model)
        return self.do(self.state.start_fit)

    def set(self, name, value):
        return self.do(self.controls.on_set, name, value)

    def reopened(self):
        desk = Desk(fx.Schaefer())
        desk.do(desk.state.open_stock, stock_file.loads(stock_file.dumps(self.state.stock)))
        return desk
