"""The verdicts of the diagnostics, as words on the page."""

from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

from explorer.plotting.figure import Scene, Words

_MARKS = MappingProxyType({"quiet": "✓ Quiet", "alarm": "⚠ Alarm", "untested": "– Untested"})


def _all(scene: Scene) -> dict[str, Any]:
    verdicts = list(scene.model.verdicts().values())
    alarms = sum(one.state == "alarm" for one in verdicts)
    return {
        "verdicts": verdicts,
        "marks": _MARKS,
        "heading": f"Verdicts: {alarms or 'no'} {'alarm' if alarms == 1 else 'alarms'}",
    }


def _one(key: str, scene: Scene) -> dict[str, Any]:
    return {"one": scene.model.verdicts()[key], "marks": _MARKS}


_HERE = Path(__file__).parent
OVERVIEW = Words("verdicts", _HERE / "verdicts.html", _all, _HERE / "verdicts.css")


def in_full(key: str) -> Words:
    return Words(
        f"verdict {key}", _HERE / "verdict.html", partial(_one, key), _HERE / "verdicts.css"
    )
