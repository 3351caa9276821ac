"""Length compositions by fleet, year and sex, and what the stock predicts of them."""

from dataclasses import dataclass

import numpy as np

from explorer.data import Data
from explorer.equations import Array
from explorer.equations.lengths import length_at_age, length_at_age_by_midpoint
from explorer.families.porbeagle.dynamics import Landings, Population
from explorer.families.porbeagle.records import Places, placed, positions

SAMPLED = ("female", "male", "unsexed")
MOST_EFFECTIVE = 3000  # sharks in a sample; more add no weight
WIDTH = 5.0
EDGES = np.arange(62.5, 288, WIDTH)  # Gibson and Campana's 45 classes, 65 to 285 cm
EDGES.flags.writeable = False
_CENTIMETRES = {"mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}


def catch_at_length(population: Population, edges: Array, step: Places, fleet: Places) -> Array:
    """Σ v f N over the ages, for each pair of a year and a fleet: (batch, pair, sex, class)."""
    mean, sd = population.length, population.length_sd
    if (mean == mean[:1]).all():  # growth is seldom what varies in a batch
        mean, sd = mean[:1], sd[:1]
    width = edges[1] - edges[0]
    if width <= WIDTH:
        shares = length_at_age_by_midpoint(edges[:-1] + width / 2, width, mean, sd)
    else:
        shares = length_at_age(edges, mean, sd)
    caught = population.numbers[:, step] * population.selectivity[:, fleet]
    return (caught.transpose(0, 2, 1, 3) @ shares).transpose(0, 2, 1, 3)


@dataclass(frozen=True, eq=False)
class Samples:
    """A row of `counts` for each sample. Those with the same `whole` add up to 1 together."""

    edges: Array
    counts: Array
    step: Places
    fleet: Places
    sex: Places
    whole: Places
    notes: tuple[str, ...]

    @classmethod
    def of(cls, table: Data, landings: Landings, both_sexes: bool) -> "Samples":
        """With `both_sexes`, as in Harley (2002), females and males add up to 1 together."""
        rows = placed(table, landings, sex=3, count=1).query("count > 0")
        lengths = rows["length"].to_numpy() * _CENTIMETRES.get(table.units["length"].lower(), 1)
        edges, notes = _edges(lengths), []
        rows = rows.assign(place=np.searchsorted(edges, lengths, "right") - 1, sex=rows["sex"] - 1)
        inside = rows["place"].between(0, len(edges) - 2)
        if not inside.all():
            notes.append(
                f"Left out {rows['count'][~inside].sum():,.0f} of the measured sharks, as outside "
                f"{edges[0]:g} to {edges[-1]:g} cm."
            )
        rows = rows[inside]
        keys = np.column_stack([positions(rows, name) for name in ("fleet", "step", "sex")])
        samples, sample = np.unique(keys, axis=0, return_inverse=True)
        counts = np.zeros((len(samples), len(edges) - 1))
        np.add.at(counts, (sample.ravel(), positions(rows, "place")), rows["count"].to_numpy(float))
        fleet, step, sex = samples.T
        kinds = np.column_stack([fleet, step, sex == 2 if both_sexes else sex])
        whole = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        return cls(edges, counts, step, fleet, sex, whole, tuple(notes))

    def _totals(self, classes: Array) -> Array:
        starts = np.flatnonzero(np.diff(self.whole, prepend=-1))
        return np.add.reduceat(classes.sum(axis=-1), starts, axis=-1)[..., self.whole]

    @property
    def midpoints(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def measured(self) -> Array:
        """The number of sharks that each sample's proportions are of."""
        return self._totals(self.counts)

    @property
    def observed(self) -> Array:
        return self.counts / self.measured[:, None]

    def predicted(self, population: Population) -> Array:
        """Proportions, shaped (batch, sample, class)."""
        by_sex = catch_at_length(population, self.edges, self.step, self.fleet)
        females, males = (self.sex != 1)[:, None], (self.sex != 0)[:, None]
        caught = by_sex[:, :, 0] * females + by_sex[:, :, 1] * males
        return np.asarray(caught / self._totals(caught)[..., None])


def _edges(lengths: Array) -> Array:
    """The paper's classes, unless the lengths come in classes that those would cut across."""
    distinct = np.unique(lengths.round(6))
    step = np.diff(distinct).min() if len(distinct) > 4 else 1.0
    steps = (distinct - distinct[:1]) / step
    if not 1 < step <= 25 or not np.allclose(steps, steps.round()):
        return EDGES
    width, edge = step * np.ceil(WIDTH / step), distinct[0] - step / 2
    first = edge - width * np.ceil((edge - EDGES[0]) / width - 1e-9)
    return np.asarray(first + width * np.arange(np.ceil((EDGES[-1] - first) / width - 1e-9) + 1))
