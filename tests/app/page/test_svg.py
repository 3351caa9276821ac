"""Figures as they stand in a report."""

import base64
import io
import re

import numpy as np
from PIL import Image, ImageColor

from explorer.app.page.glyphs import PALETTE
from explorer.app.page.svg import svg
from explorer.plotting.figure import IMPOSSIBLE, Figure, Layer


def test_a_surface_is_a_png_in_the_pages_colours_with_its_first_row_lowest():
    shades = np.array([[0, 1, 1], [np.nan, 0, 0]])
    drawn = svg(Figure("", "x", "y", [Layer("image", (0, 1), (0, 1), z=shades)]))
    (png,) = re.findall(r'data:image/png;base64,([^"]+)', drawn)
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"))
    low, high, none = (ImageColor.getrgb(name) for name in (PALETTE[0], PALETTE[-1], IMPOSSIBLE))
    np.testing.assert_array_equal(pixels, [[none, low, low], [low, high, high]])
