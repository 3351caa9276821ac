"""A teacher's file of models, written as the manual says to."""

import math

import numpy as np
import param

import explorer as fx


class Saturation(fx.Curve):
    x, y = "hours", "catch"
    top = param.Number(50, bounds=(0, None))
    half = param.Number(5, bounds=(0, None))

    def curve(self, x, p):
        return p.top * x / (p.half + x)


class SteadyRecruits(fx.BiomassModel):
    m = param.Number(0.2, bounds=(0, 1))
    K = param.Number(10_000, bounds=(0, None))

    def start(self, p):
        return p.K

    def step(self, biomass, catch, p):
        return biomass + p.m * (p.K - biomass) - catch


class Escapement(fx.BiomassModel):
    """What escapes the fishery grows."""

    r = param.Number(0.5, bounds=(0, None), label="Growth rate", doc="Of a small stock.")
    K = param.Number(1000, bounds=(0, None))

    def start(self, p):
        return p.K

    def step(self, biomass, catch, p):
        left = biomass - catch
        return left + p.r * left * (1 - left / p.K)


class Decay(fx.Model):
    z = param.Number(0.4, bounds=(0, 2))
    recruits = param.Number(1000, bounds=(0, None))
    oldest = param.Integer(10, bounds=(2, 40))
    scale = param.Selector(default=1, objects=[1, 1000])
    plus_one = param.Boolean(False)

    def outputs(self, p):
        return {"half_life": math.log(2) / p.z}

    def table(self, p):
        ages = np.arange(p.oldest + p.plus_one)
        return {"age": ages, "numbers": p.recruits * np.exp(-p.z * ages) / p.scale}


class Plane(fx.Model):
    data_columns = "hours", "crew", "catch"
    a = param.Number(1)
    b = param.Number(1)

    def table(self, p):
        return {"predicted": p.a * self.data["hours"] + p.b * self.data["crew"]}

    def residuals(self, p):
        return self.data["catch"] - self.table(p)["predicted"]

    def outputs(self, p):
        return {"ratio": p.a / p.b}
