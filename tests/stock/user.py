"""A user's files, and the user at a workbench that needs no browser."""

import base64

import numpy as np
import pandas as pd

import explorer as fx
from explorer.app.page.workbench import Workbench
from explorer.stock import stock_file


def fish(seed=1, **names):
    random = np.random.default_rng(seed)
    age = random.integers(1, 12, 120)
    length = (100 * (1 - np.exp(-0.2 * age)) * random.lognormal(0, 0.07, 120)).round(1)
    columns = {
        "species": ["Cod", "Ling"] * 60,
        "age": age,
        "length": length,
        "weight": (1e-5 * length**3 * random.lognormal(0, 0.1, 120)).round(3),
        "mature": (random.random(120) < 1 / (1 + np.exp((55 - length) / 6))).astype(int),
    }
    frame = pd.DataFrame(columns).rename(columns=names)
    return frame.to_csv(index=False)


def series(*columns, scale=1):
    frame = fx.Schaefer().data.frame
    return frame.assign(catch=frame["catch"] * scale)[["year", *columns]].to_csv(index=False)


def by_age():
    data = fx.XSA().data
    names = {"catch": "catch_at_age", "index": "survey_at_age"}
    return {
        f"{names.get(key.partition(':')[0], key)}.csv": table.frame.to_csv(index=False)
        for key, table in data.tables.items()
    }


class User:
    def __init__(self, model=None):
        self.page = Workbench(model or fx.Schaefer(), whole_page=True)
        self.state, self.loader = self.page.state, self.page.loader

    @property
    def stock(self):
        return self.state.stock

    def do(self, action, *values):
        self.state.act(lambda: action(*values))

    def drop(self, files, folder=""):
        raw = {k: v if isinstance(v, bytes) else v.encode() for k, v in files.items()}
        sent = [{"name": k, "value": base64.b64encode(v).decode()} for k, v in raw.items()]
        self.do(self.loader.on_files, sent, False, folder)

    def load(self, files, **where):
        self.drop(files)
        for header, value in where.items():
            self.do(self.loader.on_where, header, [value])
        self.do(self.loader.on_use)
        return self.state.model

    def go(self, key):
        self.do(self.page.toolbar.on_model, key)
        return self.state.model

    def come_back(self):
        self.do(self.state.open_stock, stock_file.loads(stock_file.dumps(self.stock)))

    @property
    def asked(self):
        return self.loader.html if '"open": true' in self.loader.live else ""
