"""A finger on a touch screen: Chromium's own touch events, which scroll as a phone's do."""

import time

# Scroll until the element is what a finger would meet at its middle, and not what is pinned there.
_REACH = """(node) => {
  const isHit = () => {
    const { x, y, width, height } = node.getBoundingClientRect()
    return node.contains(node.getRootNode().elementFromPoint(x + width / 2, y + height / 2))
  }
  for (const block of ["center", "end", "start"]) if (!isHit()) node.scrollIntoView({ block })
  return isHit()
}"""


class Finger:
    def __init__(self, page):
        self.page, self._session = page, page.context.new_cdp_session(page)

    def place(self, locator, across=0.5, down=0.5):
        """The point at fractions of an element's sides, once it is in reach."""
        assert locator.evaluate(_REACH), "something covers it"
        box = locator.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def _send(self, kind, *points):
        touches = [{"x": x, "y": y} for x, y in points]
        self._session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    def drag(self, start, end, steps=6):
        """It rests before it lifts, so that nothing is left scrolling."""
        self._send("touchStart", start)
        for step in range(1, steps + 1):
            point = (a + (b - a) * step / steps for a, b in zip(start, end, strict=True))
            self._send("touchMove", tuple(point))
        time.sleep(0.12)
        self._send("touchEnd")

    def hold(self, point, until):
        """Rest on a point `until` a locator is visible."""
        self._send("touchStart", point)
        until.wait_for()
        self._send("touchEnd")

    def slide(self, slider, to):
        """Drag a slider's handle to a fraction of its length."""
        inset = 14 / slider.bounding_box()["width"]
        ends = slider.evaluate("s => s.value / s.max"), to
        self.drag(*(self.place(slider, inset + end * (1 - 2 * inset)) for end in ends))

    def slide_until(self, slider, box, value):
        """Take a slider's handle, and home in on a value by watching its box."""
        x, y = self.place(slider, 0.5)
        half = slider.bounding_box()["width"] / 2
        self._send("touchStart", (x - half / 2, y))
        for _ in range(9):
            self._send("touchMove", (x, y))
            self.page.evaluate("new Promise(requestAnimationFrame)")
            half /= 2
            x += half if float(box.input_value()) < value else -half
        self._send("touchEnd")
