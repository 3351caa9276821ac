"""Letting a page that has lost its socket fetch its successor first, and show that from the cache.

A plain reload would end on the browser's error page if the network went again. See connection.js.
"""

from typing import Any

from bokeh.server.tornado import BokehTornado
from bokeh.server.urls import per_app_patterns

_PAGE: Any = next(route[1] for route in per_app_patterns if route[0] == "/?")


class _Page(_PAGE):
    def finish(self, chunk: Any = None) -> Any:
        if "again" in self.request.arguments and self.get_status() == 200:  # made up for one use
            self.set_header("Cache-Control", "private, max-age=60")
        return super().finish(chunk)


def routes(application: BokehTornado) -> list[Any]:
    """Tornado's routes for the `application`'s pages, to stand before Bokeh's own."""
    return [
        (path, _Page, {"application_context": context, "bokeh_websocket_path": f"{path}/ws"})
        for path, context in application.applications.items()
    ]
