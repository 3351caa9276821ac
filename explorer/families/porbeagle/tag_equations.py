"""Tagged fish, from their release to their return."""

import numpy as np

from explorer.equations import Array


def tag_returns(released: Array, survival: Array, harvest: Array, reporting: Array) -> Array:
    """Expected returns by year and age, of fish that are tagged at the first age.

    T[t+1, a+1] = T[t, a] S[a] (1 - h[t, a]), and returns = reporting[t] T[t, a] √S[a] h[t, a]: the
    catch is taken at mid-year. The last age is a plus group. `released` is (batch, year), net of
    any loss at tagging; `survival` is (batch, age) and `harvest` (batch, year, age).
    """
    staying = survival[:, None] * (1 - harvest)
    tagged = np.zeros((max(len(released), len(staying)), *staying.shape[1:]))
    tagged[..., 0] = released
    for year in range(1, tagged.shape[1]):
        left = tagged[:, year - 1] * staying[:, year - 1]
        tagged[:, year, 1:] = left[:, :-1]
        tagged[:, year, -1] += left[:, -1]
    return reporting[..., None] * tagged * np.sqrt(survival)[:, None] * harvest
