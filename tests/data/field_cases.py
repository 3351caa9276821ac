"""Made-up files, one for each way in which the field's files can be misread, and what they give.

Each folder of `cases` has its files, and in `expected.json` a command and the right values.
"""

import json
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent / "cases"
FIGURES = 1e-4  # the values are given to five


@dataclass(frozen=True)
class Case:
    name: str

    @property
    def folder(self):
        return FOLDER / self.name

    def _stated(self):
        return json.loads((self.folder / "expected.json").read_text())

    @property
    def command(self):
        return self._stated()["command"]

    @property
    def values(self):
        return self._stated()["values"]

    @property
    def model(self):
        return self.command[1]

    @property
    def files(self):
        return [self.folder / word for word in self.command if (self.folder / word).is_file()]

    @property
    def settings(self):
        words = self.command
        return dict(words[at + 1].split("=") for at, word in enumerate(words) if word == "--set")


# Those that need no answer from the user, and whose values are all parameters or quantities.
PLAIN = [
    Case(name)
    for name in (
        "bounds-as-index",
        "decimal-year-index",
        "errors-file-as-index",
        "exact-header-not-preferred",
        "fishing-mortality-as-index",
        "lowestoft-code-misread",
        "lowestoft-code-over-20",
        "lowestoft-folder-refused",
        "one-row-per-fish-refused",
        "series-label-ignored",
        "standardised-cpue-dropped",
        "taf-file-names",
        "weights-in-grams",
    )
]
