"""Workbooks as Excel saves them, written without any of the package's own code."""

import io
import zipfile

import numpy as np
import openpyxl
from openpyxl.utils import get_column_letter as letter
from openpyxl.workbook.defined_name import DefinedName

import explorer as fx
from explorer.data import read_bytes


def workbook(cells, constraints=(), names=None, **solver):
    """One sheet, 'Fit'. Keywords are Solver's settings, and a constraint is left, code, right."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Fit"
    for address, content in cells.items():
        sheet[address] = content
    if solver:
        solver = {"typ": 2, "neg": 2, "eng": 1, "val": 0, "num": len(constraints)} | solver
    for n, (left, relation, right) in enumerate(constraints, start=1):
        solver |= {f"lhs{n}": left, f"rel{n}": relation, f"rhs{n}": right}
    for key, value in solver.items():
        sheet.defined_names.add(DefinedName(f"solver_{key}", attr_text=str(value), hidden=True))
    for name, text in (names or {}).items():
        book.defined_names.add(DefinedName(name, attr_text=text))
    return book


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def opened(book):
    content = book if isinstance(book, bytes) else saved(book)
    return fx.Workbook(read_bytes(content, "book.xlsx"))


def rewritten(content, changes):
    """With some parts of the archive replaced by bytes, or changed by a function of theirs."""
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    for name, change in changes.items():
        parts[name] = change(parts[name]) if callable(change) else change
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name, part in parts.items():
            new.writestr(name, part)
    return stream.getvalue()


def with_rows(rows, book=None):
    """With this XML as the rows of the first sheet."""
    sheet = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<dimension ref="A1:XFD1048576"/><sheetData>{rows}</sheetData>'
        '<mergeCells><mergeCell ref="Z100:XFD1048576"/></mergeCells></worksheet>'
    )
    return rewritten(saved(book or workbook({})), {"xl/worksheets/sheet1.xml": sheet.encode()})


class CatchAtAge:
    """A simulated separable model of 40 years and 9 ages, with 90 changing cells.

    They are the logarithms of 40 recruitments, 8 first-year numbers and 40 fishing mortalities, and
    two of selectivity. The data are catches at age, and a survey of the total number.
    """

    YEARS, AGES, MORTALITY, CATCHABILITY = 40, 9, 0.2, 0.01

    def __init__(self, seed=1):
        random = np.random.default_rng(seed)
        rates = np.log(0.3) + 0.5 * np.sin(np.arange(self.YEARS) / 5)
        first = 7 - 0.35 * np.arange(1, self.AGES)
        truth = np.r_[random.normal(7, 0.5, self.YEARS), first, rates, 3.0, 1.5]
        self.catch, self.survey = (
            one * random.lognormal(0, 0.15, one.shape) for one in self.predicted(truth)
        )
        self.start = np.r_[[6.5] * self.YEARS, [5.0] * (self.AGES - 1), [-1.5] * self.YEARS, 2, 1]

    def predicted(self, p):
        recruits, first, rates, (middle, slope) = np.split(p, [40, 48, 88])
        selected = 1 / (1 + np.exp(-slope * (np.arange(1, self.AGES + 1) - middle)))
        fishing = np.exp(rates)[:, None] * selected
        total, numbers = fishing + self.MORTALITY, np.empty((self.YEARS, self.AGES))
        numbers[:, 0], numbers[0, 1:] = np.exp(recruits), np.exp(first)
        for year in range(1, self.YEARS):
            numbers[year, 1:] = (numbers[year - 1] * np.exp(-total[year - 1]))[:-1]
        catch = fishing / total * numbers * (1 - np.exp(-total))
        return catch, self.CATCHABILITY * numbers.sum(axis=1)

    def residuals(self, p, weight=1.0):
        catch, survey = self.predicted(p)
        return np.r_[np.log(self.catch / catch).ravel(), weight**0.5 * np.log(self.survey / survey)]

    def workbook(self, weight=None):
        """With a weight on the survey, the objective no longer reads as a sum of squares."""
        cells = {"A1": "Age at 50%", "B1": 2.0, "A2": "Slope", "B2": 1.0, "A3": "M", "B3": 0.2}
        cells |= {"A8": "Year", "B8": "ln recruits", "C8": "ln F", "D8": "Survey", "E1": "Age"}
        cells |= {"E2": "Selectivity", "E3": "ln first numbers", "A4": "Objective", "B5": weight}
        for age in range(self.AGES):
            seen, f, n, catch, miss = (letter(6 + 10 * block + age) for block in range(5))
            cells |= {f"{seen}1": age + 1, f"{seen}2": f"=1/(1+EXP(-$B$2*({seen}1-$B$1)))"}
            cells |= {f"{seen}3": 5.0} if age else {}
            for year, row in enumerate(range(9, 49)):
                aged = f"={letter(25 + age)}{row - 1}*EXP(-{letter(15 + age)}{row - 1}-$B$3)"
                z = f"({f}{row}+$B$3)"
                cells |= {
                    f"{seen}{row}": float(self.catch[year, age]),
                    f"{f}{row}": f"=EXP($C{row})*{seen}$2",
                    f"{n}{row}": (aged if year else f"=EXP({seen}3)") if age else f"=EXP(B{row})",
                    f"{catch}{row}": f"={f}{row}/{z}*{n}{row}*(1-EXP(-{z}))",
                    f"{miss}{row}": f"=LN({seen}{row}/{catch}{row})",
                }
        for year, row in enumerate(range(9, 49)):
            cells |= {f"A{row}": 1981 + year, f"B{row}": 6.5, f"C{row}": -1.5}
            cells[f"D{row}"] = float(self.survey[year])
            cells[f"BD{row}"] = f"=LN(D{row}/({self.CATCHABILITY}*SUM(Z{row}:AH{row})))"
        survey = "$B$5*SUMPRODUCT(BD9:BD48,BD9:BD48)" if weight else "SUMSQ(BD9:BD48)"
        cells["B4"] = f"=SUMSQ(AT9:BB48)+{survey}"
        changing = "Fit!$B$9:$B$48,Fit!$G$3:$N$3,Fit!$C$9:$C$48,Fit!$B$1:$B$2"
        return workbook(cells, opt="Fit!$B$4", adj=changing)
