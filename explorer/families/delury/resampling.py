"""New surveys and new process errors about a fit. Every refit solves its own yearly numbers."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.delury import equations
from explorer.families.delury.stock import SHIFT
from explorer.inference.optimiser import Rows
from explorer.inference.resampling import Datasets, Resampler

if TYPE_CHECKING:
    from explorer.families.delury.model import DeLury


def resampler(model: "DeLury", normal: bool, random: np.random.Generator) -> Resampler:
    """Errors are `normal`, or redrawn from the forecast errors, and scaled by their weights."""
    record, stock = model.record(), model.stock(Values(model))
    forecast = equations.forecast_errors(stock.seen, stock.states)[0]
    sigma = np.sqrt((forecast**2).sum() / max(record.steps - len(model.unknowns), 1))
    pool = forecast[(record.recruit_trust == 1) & (record.full_trust[1:] == 1)]
    pool = (pool - pool.mean()) / max(pool.std(), 1e-300)

    full, recruits, process = (one[0] for one in equations.errors(stock.seen, stock.states))
    undone = np.r_[-full, -recruits, 0.0, process]
    weights = np.array([1.0, model.recruit_index_weight, model.process_weight])
    scale = sigma / np.sqrt(np.repeat(weights, [len(full), len(full), len(process)]))
    real = np.r_[record.full_trust, record.recruit_trust, 1, np.ones(len(process))] == 1
    if np.isnan(model.data.arrays["recruit_index"][-1]):  # a mean errs as much as recruits vary
        scale[2 * len(full) - 1] = np.nanstd(np.log(model.data.arrays["recruit_index"]), ddof=1)

    def more(count: int) -> Datasets:
        shape = count, len(scale)
        if normal:
            new = random.standard_normal(shape)
        else:
            new = pool[(random.random(shape) * len(pool)).astype(int)]
        shifts = {SHIFT.format(i): one for i, one in enumerate(((undone + scale * new) * real).T)}

        def residuals(varied: Mapping[str, Array], rows: Rows) -> Array:
            own = {name: one[rows] for name, one in shifts.items()}
            return model.residuals(Values(model, {**varied, **own}))

        return Datasets(residuals, model.likelihood(), carried=shifts)

    return more
