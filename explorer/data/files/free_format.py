"""Text as the Fortran programs of stock assessment read it: rows of numbers, loosely laid out."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from explorer.data.errors import InputError
from explorer.data.files.text import plain_lines
from explorer.data.recognising.grid import quote
from explorer.data.recognising.numerals import is_missing

MOST_LINES = 100_000

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([ed][+-]?[0-9]+)?", re.IGNORECASE)
# With whatever is stuck to it: 0,95* must be refused, and not read as 0 and a remark.
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([^0-9.,][^,]*)?")
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}((,[0-9]{3})+(\.[0-9]+)?|(\.[0-9]{3})+,[0-9]+)")
_QUOTED_NUMBER = re.compile(r'"([0-9.]+(?:,[0-9]{3})*,[0-9.]+)"')
_SPLIT = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2}[ ,][0-9]{3}(?![0-9])")
_LARGEST = 1e100


@dataclass(frozen=True)
class Line:
    """With `commas`, a comma always parts two numbers. Otherwise a lone one is a decimal mark."""

    number: int
    text: str
    commas: bool

    @cached_property
    def cells(self) -> list[str]:
        """The line's values, less any comment after them."""
        text = re.split(r"\s[#!]", self.text)[0].replace("\u2212", "-")
        cells: list[str] = []
        for place, part in enumerate(_QUOTED_NUMBER.split(text)):
            words = re.split(r"[ \t;|]+", part.replace('"', "").strip(" \t;,|"))
            for word in words:
                grouped = len(words) > 1 and _GROUPED.fullmatch(word)
                whole = not self.commas and (grouped or _DECIMAL_COMMA.fullmatch(word))
                cells += [word] if whole or place % 2 else word.split(",")
        return [cell for cell in cells if cell]

    @cached_property
    def numbers(self) -> list[float]:
        """Those with which it starts, before any remark."""
        read = takewhile(lambda number: number is not None, map(_number, self.cells))
        return [number for number in read if number is not None]

    @property
    def is_data(self) -> bool:
        """Whether it starts with numbers."""
        return all(_number(cell) is not None or is_missing(cell) for cell in self.cells[:2])

    @property
    def words(self) -> str:
        """The line as a title, without the separators that a spreadsheet pads it with."""
        return " ".join(self.text.strip(' \t;,|"').split())


def _number(cell: str) -> float | None:
    cell = cell.replace(",", ".")
    return float(cell.lower().replace("d", "e")) if _NUMBER.fullmatch(cell) else None


@dataclass
class Lines:
    """The lines of a file that hold anything, read in turn from `position`."""

    file: str
    lines: list[Line]
    position: int = 0
    notes: list[str] = field(default_factory=list)
    _spare: dict[int, Line] = field(default_factory=dict)  # a row for each count of spare numbers

    @classmethod
    def of(cls, text: str, file: str) -> "Lines":
        """The lines of `text`, from the `file` that messages will name."""
        if len(every := plain_lines(text)) > MOST_LINES:
            raise InputError(f"{file} has over {MOST_LINES:,} lines. Keep the data that you need.")
        commas = any(
            re.match(r'[\s",]*[0-9]{4}[\s"]*,[\s"]*[0-9]{4}\b', line) for line in every[:9]
        )
        kept = (
            Line(number, line, commas)
            for number, line in enumerate(every, start=1)
            if line.strip(' \t;,|"') and not line.lstrip().startswith("#")
        )
        return cls(file, list(kept))

    @property
    def ahead(self) -> Line | None:
        """The next line, without taking it. None at the end."""
        return self.lines[self.position] if self.position < len(self.lines) else None

    def error(self, line: Line, complaint: str) -> InputError:
        """An error that puts the file and the `line` before the `complaint`."""
        return InputError(f"{self.file}, line {line.number}: {complaint}")

    def take(self, what: str) -> Line:
        """The next line. If there is none, the error says `what` was expected."""
        if (line := self.ahead) is None:
            raise self.error(self.lines[-1], f"the file ends here, before {what}.")
        self.position += 1
        return line

    def span(self, what: str, least: int, most: int, longest: int) -> range:
        """The first and the last of some years or ages."""
        line = self.take(f"the first and last {what}")
        ends, self._spare = line.numbers[:2], {}
        if len(ends) < 2 or not least <= ends[0] <= ends[1] <= most or ends[0] % 1 or ends[1] % 1:
            said = f"{quote(line.words)} is not a first and a last {what}, from {least} to {most}."
            raise self.error(line, said)
        if ends[1] - ends[0] >= longest:
            raise self.error(line, f"that is over {longest} {what}s. Check for a mistyped one.")
        return range(int(ends[0]), int(ends[1]) + 1)

    def row(self, count: int, what: str) -> tuple[Line, list[float]]:
        """Numbers, NaN where missing. A row may run over several lines, or hold more than asked."""
        first = self.take(what)
        values = [self._value(first, cell, what) for cell in first.cells[:count]]
        found = len(values)
        while len(values) < count and (line := self.ahead) and line.is_data:
            if len(values) + len(line.cells) > count:  # a row of its own, so this one is short
                break
            values += [self._value(line, cell, what) for cell in line.cells]
            self.position += 1
        if len(values) < count:
            raise self.error(
                first,
                f"{what} needs {count} numbers, and has {found}. Write -1 for one that is missing.",
            )
        if len(first.numbers) > count:
            self.note(f"Did not use the numbers past the first {count} of a row.")
        self._refuse_split_number(first, max(len(first.numbers) - count, 0))
        return first, values

    def _refuse_split_number(self, row: Line, spare: int) -> None:
        """Ages that are not wanted lengthen every row alike, but 1 200 lengthens only its own."""
        self._spare.setdefault(spare, row)
        line = self._spare[max(self._spare)]
        if len(self._spare) > 1 and (split := _SPLIT.search(line.text)):
            raise self.error(
                line,
                f"this row is longer than others, so {quote(split[0])} may be one number or two. "
                "Write numbers with no thousands separator, and make the rows equally long.",
            )
        if len(self._spare) == 2 and self._spare[spare] is row:
            self.note(f"Line {row.number} differs in length from the rows above: check for a slip.")

    def _value(self, line: Line, cell: str, what: str) -> float:
        doubtful = _DOUBTFUL.fullmatch(cell) and ("," in cell) != self._has_decimal_commas
        if doubtful or (_GROUPED.fullmatch(cell) and _number(cell) is None):
            raise self.error(
                line,
                f"{quote(cell)} can be read two ways. Write numbers with a decimal point, and "
                "with no thousands separator.",
            )
        if (number := _number(cell)) is None and not is_missing(cell):
            raise self.error(line, f"{quote(cell)} is not a number, and {what} is due here.")
        if number is not None and abs(number) > _LARGEST:
            raise self.error(line, f"{quote(cell)} is too large to compute with.")
        return float("nan") if number is None else number

    @cached_property
    def _has_decimal_commas(self) -> bool:
        cells = (cell for line in self.lines[1:] if line.is_data for cell in line.cells)
        return any(_DECIMAL_COMMA.fullmatch(c) and not _DOUBTFUL.fullmatch(c) for c in cells)

    def skip_rows(self) -> None:
        """Pass over rows of numbers beyond those that the header announced."""
        while (line := self.ahead) and line.is_data and line.numbers:
            if not any("beyond" in note for note in self.notes):
                self.note(
                    f"Did not use line {line.number} on: it is beyond what its header states."
                )
            self.position += 1

    def note(self, text: str) -> None:
        """Keep `text` for the user, once."""
        if text not in self.notes:
            self.notes.append(text)
