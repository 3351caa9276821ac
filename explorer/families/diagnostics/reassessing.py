"""The VPA of many simulated stocks, without the cost of making each into data and a model."""

from dataclasses import replace

import numpy as np

from explorer.core.parameters import Number
from explorer.core.values import Values
from explorer.equations.vpa import with_plus_group
from explorer.families.assessed.inputs import Estimates
from explorer.families.simulated.settings import Simulating
from explorer.families.vpa.tuned import XSA


def reassessed(stock: Simulating, vpa: XSA, p: Values) -> Estimates:
    """What `vpa`, the assessment of this stock, would find at each parameter set of a batch."""
    names = [name for name, one in Simulating.declared().items() if isinstance(one, Number)]
    sets, rows = np.unique(np.hstack([getattr(p, n) for n in names]), axis=0, return_inverse=True)
    twin, fleets, tuning = stock.clone(), vpa.fleets(), vpa.tuning()
    natural, found = vpa.natural(Values(vpa))[0, :, :-1], []
    for values in sets:
        settings = dict(zip(names, values.tolist(), strict=True))
        twin.restore({name: type(stock.value(name))(one) for name, one in settings.items()})
        seen = twin.observed()
        surveys = replace(fleets, index=np.array(list(seen.surveys.values()))[..., :-1])
        solved = vpa.method(seen.catch[:, :-1], natural, surveys, tuning)
        both = with_plus_group(solved.numbers, solved.fishing, seen.catch[:, -1], natural[:, -1])
        found.append(np.array(both) * (np.nan if solved.sunk else 1.0))
    return Estimates(*np.array(found)[rows.ravel()].swapaxes(0, 1))
