"""An address as a QR code, for a terminal and for a page."""

import io
from functools import lru_cache

import segno
from markupsafe import Markup

from explorer.spelling import spell


def qr_lines(url: str, encoding: str) -> list[str]:
    """White on black, whatever the terminal's colours. None if `encoding` lacks the blocks."""
    segno.make_qr(url).terminal(text := io.StringIO(), border=2, compact=True)
    drawn = text.getvalue()
    lines = drawn.splitlines() if spell(drawn, encoding) == drawn else []
    return [f"\x1b[97;40m{line}\x1b[0m" for line in lines]


@lru_cache(maxsize=4)
def qr_svg(url: str) -> Markup:
    """An SVG element, which takes the size that its page gives it."""
    return Markup(segno.make_qr(url).svg_inline(omitsize=True, light="#fff", title=url))
