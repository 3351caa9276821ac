"""A figure as SVG, for a page that has no script and no network."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape
from PIL import Image

from explorer.app.page import glyphs
from explorer.equations import Array
from explorer.plotting.axes import axis_ends, log_ticks
from explorer.plotting.figure import IMPOSSIBLE, Ends, Figure, Layer

_WIDTH, _HEIGHT = 520, 310
_LEFT, _TOP, _BOTTOM = 68, 8, 266
_FAR = 1e5  # pixels; a browser drops a line that goes much further

# Each marker's corners, in radii.
_SHAPES = {
    "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    "triangle": [(0, -1.1), (1.1, 0.8), (-1.1, 0.8)],
    "inverted_triangle": [(0, 1.1), (1.1, -0.8), (-1.1, -0.8)],
    "diamond": [(0, -1.1), (0.8, 0), (0, 1.1), (-0.8, 0)],
    "hex": [(np.cos(a), np.sin(a)) for a in np.arange(6) * np.pi / 3],
    "plus": [
        (x * c - y * s, x * s + y * c)
        for c, s in ((1, 0), (0, 1), (-1, 0), (0, -1))
        for x, y in ((1, -0.4), (1, 0.4), (0.4, 0.4))
    ],
    "star": [
        (r * np.sin(n * np.pi / 5), -r * np.cos(n * np.pi / 5))
        for n, r in enumerate([1.2, 0.5] * 5)
    ],
}
_SHAPES["x"] = [(0.7 * (x - y), 0.7 * (x + y)) for x, y in _SHAPES["plus"]]


@dataclass(frozen=True)
class _Scale:
    ends: Ends
    pixels: Ends
    log: bool

    def __call__(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            at, (low, high) = (
                np.log(one) if self.log else np.asarray(one, float) for one in (values, self.ends)
            )
            placed = self.pixels[0] + (at - low) / (high - low) * (self.pixels[1] - self.pixels[0])
        return np.clip(placed, -_FAR, _FAR)

    def ticks(self, named: Mapping[float, str], whole: bool = False) -> list[tuple[float, str]]:
        if named:
            return list(zip(self(np.array(list(named))).tolist(), named.values(), strict=True))
        low, high = sorted(self.ends)
        if not 0 < high - low < np.inf or (self.log and low <= 0):
            return []
        if self.log:
            ticks = np.array(log_ticks(low, high))
        else:
            step = 10 ** np.floor(np.log10((high - low) / 7))
            step *= next(m for m in (1, 2, 5, 10, 20) if (high - low) / (m * step) <= 7)
            step = max(step, 1) if whole else step
            ticks = (np.ceil(low / step) + np.arange(8)) * step + 0.0
            ticks = ticks[ticks <= high]
        gap = "\u202f" if max(abs(low), abs(high)) >= 1e4 else ""
        words = (f"{tick:,.9g}".replace(",", gap).replace("-", "−") for tick in ticks)
        return list(zip(self(ticks).tolist(), words, strict=True))


def svg(figure: Figure) -> Markup:
    """`figure` as an SVG element, without its title or legend."""
    y = _Scale(figure.y_range or axis_ends(figure, "y", None), (_BOTTOM, _TOP), figure.log_y)
    margin = 14 if figure.y_ticks else 26  # numbers have the axis's label beside them
    left = max([_LEFT, *(margin + 6 * len(words) for _, words in y.ticks(figure.y_ticks))])
    right = _WIDTH - (64 if figure.scale else 14)
    x = _Scale(figure.x_range or axis_ends(figure, "x", None), (left, right), figure.log_x)
    width, height = right - left, _BOTTOM - _TOP
    parts = []
    for at, words in x.ticks(figure.x_ticks, figure.years):
        parts.append(f'<path d="M{at:.1f} {_TOP}v{height + 4}" stroke="#e8edf1"/>')
        parts.append(_text(at, _BOTTOM + 17, words))
    for at, words in y.ticks(figure.y_ticks):
        parts.append(f'<path d="M{left - 4} {at:.1f}H{right}" stroke="#e8edf1"/>')
        parts.append(_text(left - 7, at + 4, words, 'text-anchor="end"'))
    frame = f'x="{left}" y="{_TOP}" width="{width}" height="{height}"'
    parts += [
        f'<path d="M{left} {_TOP}V{_BOTTOM}H{right}" stroke="#aab6c1" fill="none"/>',
        _text(left + width / 2, _HEIGHT - 7, figure.x_label, 'font-size="12"'),
        _text(-_TOP - height / 2, 12, figure.y_label, 'font-size="12" transform="rotate(-90)"'),
        f'<svg {frame} viewBox="{left} {_TOP} {width} {height}">',  # which clips what it holds
        *(f'<g opacity="{one.alpha}">{_marks(one, x, y)}</g>' for one in figure.layers),
        "</svg>",
    ]
    if figure.scale:
        parts.append(_image(np.linspace(0, 1, 64)[:, None], right + 6, _TOP, 10, height))
        parts += [
            _text(right + 20, _BOTTOM - z * height + 4, words, 'text-anchor="start"')
            for z, words in figure.scale.items()
        ]
    return Markup(
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(figure.title)}" '
        f'font-size="11" fill="#44525f" text-anchor="middle">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def _marks(layer: Layer, x: _Scale, y: _Scale) -> str:
    data, colour = glyphs.columns(layer), escape(layer.colour)

    def placed(*names: str) -> list[list[float]]:
        """Rows of pixels, from columns that go across and up by turns."""
        rows = np.column_stack([(x, y)[n % 2](data[name]) for n, name in enumerate(names)])
        return list(rows[np.isfinite(rows).all(axis=1)].round(1).tolist())

    match layer.kind:
        case "line" | "band":
            across, up = x(data["x"]), y(data["y"])
            drawn = np.isfinite(across + up)
            pens = np.where(np.append(False, drawn[:-1]), "L", "M")
            steps = (f"{pens[n]}{across[n]:.1f} {up[n]:.1f}" for n in np.flatnonzero(drawn))
            if layer.kind == "band":
                return f'<path d="{"".join(steps)}" fill="{colour}"/>'
            return _stroke("".join(steps), layer, 2.5)
        case "stems":
            stems = (f"M{a} {b}L{c} {d}" for a, b, c, d in placed("x", "y", "x1", "y1"))
            return _stroke("".join(stems), layer, 1.2)
        case "points":
            radius = (layer.size or 8) / 2
            spots = dict.fromkeys(map(tuple, placed("x", "y")))
            marks = "".join(_marker(layer.marker, a, b, radius) for a, b in spots)
            return f'<g fill="{colour}" stroke="#fff" stroke-width="0.7">{marks}</g>'
        case "bubbles":
            circles = np.column_stack([x(data["x"]), y(data["y"]), data["size"] / 2]).round(1)
            return f'<g fill="{colour}">{"".join(_marker("", *one) for one in circles)}</g>'
        case "bars" | "boxes":
            boxes = placed("left", "bottom", "right", "top")
            outline = "".join(f"M{a} {b}H{c}V{d}H{a}z" for a, b, c, d in boxes)
            return f'<path d="{outline}" fill="{colour}"/>'
        case "text":
            rows = zip(x(data["x"]), y(data["y"]), data["text"], strict=True)
            style = f'text-anchor="middle" fill="{colour}"'
            return "".join(_text(a, b - 2, words, style) for a, b, words in rows if a + b == a + b)
        case "image":
            (left, right), (bottom, top) = x(np.array(layer.x)), y(np.array(layer.y))
            return _image(np.asarray(layer.z), left, top, right - left, bottom - top)


def _stroke(path: str, layer: Layer, usual: float) -> str:
    dashes = "6" if layer.dashed else "none"
    return (
        f'<path d="{path}" fill="none" stroke="{escape(layer.colour)}" stroke-linejoin="round" '
        f'stroke-width="{layer.size or usual}" stroke-dasharray="{dashes}"/>'
    )


def _marker(shape: str, x: float, y: float, radius: float) -> str:
    if shape not in _SHAPES:
        return f'<circle cx="{x}" cy="{y}" r="{radius}"/>'
    corners = " ".join(f"{x + a * radius:.1f},{y + b * radius:.1f}" for a, b in _SHAPES[shape])
    return f'<polygon points="{corners}"/>'


def _image(shade: Array, left: float, top: float, width: float, height: float) -> str:
    """Values from 0 to 1, with the first row lowest, as a PNG in the surface's colours."""
    colours = [*glyphs.PALETTE, IMPOSSIBLE]
    last = len(colours) - 1
    levels = np.where(np.isnan(shade), last, np.clip(shade * last, 0, last - 1)).astype(np.uint8)
    image, png = Image.fromarray(levels[::-1]), io.BytesIO()
    image.putpalette(b"".join(bytes.fromhex(colour[1:7]) for colour in colours))
    image.save(png, "PNG")
    address = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return (
        f'<image x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" '
        f'preserveAspectRatio="none" href="{address}"/>'
    )
