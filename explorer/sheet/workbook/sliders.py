"""A workbook's sliders as the parameters of a model."""

import keyword
from dataclasses import replace

from explorer.core.parameters import Number
from explorer.data import InputError
from explorer.sheet.document import Slider

_RESERVED = ("document", "engine", "scoring", "size", "part", "objective", "sse", "nll", "self")


def nameable(sliders: tuple[Slider, ...], model: type) -> tuple[Slider, ...]:
    """Each slider becomes an attribute, so its name must be free to use."""
    named: dict[str, Slider] = {}
    for slider in sliders:
        name = slider.name if slider.name.isidentifier() else slider.cell.address()
        name = name.lstrip("_") or "value"
        while (
            name in named or name in _RESERVED or _is_taken(model, name) or keyword.iskeyword(name)
        ):
            name += "_"
        named[name] = replace(slider, name=name)
    return tuple(named.values())


def as_parameter(slider: Slider, value: float) -> Number:
    """The parameter for a `slider` whose cell holds `value`."""
    positive = slider.positive and value > 0
    reach = abs(value) or 1.0
    far = 1e6 * max(reach, 1.0, abs(slider.low or 0), abs(slider.high or 0))
    low = -far if slider.low is None else slider.low
    high = far if slider.high is None else slider.high
    if positive and low <= 0:
        low = value / 1e6
    inside = min(max(value, low), high)  # a file's value can break its own bounds
    reach = abs(inside) or reach
    span = slider.span or (
        (inside / 4, inside * 4) if positive else (inside - reach, inside + reach)
    )
    if not slider.span and max(span[0], low) < min(span[1], high):
        span = max(span[0], low), min(span[1], high)
    if not (low <= high and span[0] < span[1] and (span[0] > 0 or not positive)):
        raise InputError(f"The range of {slider.label} ({slider.cell.place}) is empty.")
    return Number(
        value,
        label=slider.label,
        symbol=slider.symbol,
        unit=slider.unit.replace("{", "(").replace("}", ")"),
        doc=f"The cell {slider.cell.place}.",
        positive=positive,
        fixed=not slider.free,
        limits=(low, high),
        span=span,
        advice=slider.advice,
    )


def _is_taken(model: object, name: str) -> bool:
    """A workbook has no series of years to choose among, so a slider may be called that."""
    return name != "years" and hasattr(model, name)
