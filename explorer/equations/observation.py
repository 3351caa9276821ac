"""How an index of abundance relates to the stock."""

import numpy as np

from explorer.equations import Array


def index_residuals(index: Array, biomass: Array) -> tuple[Array, Array]:
    """Residuals ln U - ln(q B), and the catchability q that makes their squares least.

    That q is the geometric mean of U/B over the last axis, which holds the observed years.
    """
    ratio = np.log(index / biomass)
    log_q = ratio.sum(axis=-1, keepdims=True) / ratio.shape[-1]
    ratio -= log_q
    return ratio, np.exp(log_q)
