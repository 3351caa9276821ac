"""Natural mortality, as every model that assumes one rate declares it."""

from typing import Any

from explorer.core.parameters import CONVENTION, Number


def natural_mortality(default: float = 0.2, doc: str = "", **ranges: Any) -> Number:
    """M, fixed at `default`, which is a convention unless another `basis` is given.

    `doc` adds how a model uses it, and `ranges` are as for `Number`.
    """
    words: Any = {"label": "Natural mortality", "symbol": "M", "unit": "per year", "fixed": True}
    words["basis"] = CONVENTION
    doc = f"The rate of death from every cause but fishing. {doc}".strip()
    return Number(default, doc=doc, **words | ranges)
