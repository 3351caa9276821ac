"""A plot as the browser would have it, rebuilt by Bokeh from what the page is sent."""

import json

from bokeh.document import Document


def received(live):
    item = json.loads(live.skeleton)
    document = Document.from_json(item["doc"])
    for text in (live.small, live.large):
        plot, *lines = text.split("\n")
        assert plot == item["root_id"]
        document.apply_json_patch({"events": [json.loads(line) for line in lines]})
    return document.roots[0]
