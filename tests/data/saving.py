"""A table, saved in the many ways that people and their programs save one."""

import csv
import io
from itertools import zip_longest

import openpyxl
import pandas as pd
import xlwt


def typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def text(rows, separator=",", end="\n", encoding="utf-8", **options):
    csv.writer(out := io.StringIO(), delimiter=separator, lineterminator=end, **options).writerows(
        rows
    )
    return out.getvalue().encode(encoding)


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def written(rows, decimal, thousands=""):
    """With other marks in the numbers. Whole numbers that may be years are left alone."""

    def rewrite(cell):
        whole, point, fraction = cell.partition(".")
        if not (whole + fraction).isdecimal() or (not point and 1900 <= int(whole) <= 2100):
            return cell
        return f"{int(whole or 0):,}".replace(",", thousands) + decimal * bool(point) + fraction

    return each(rows, rewrite)


def aligned(rows):
    rows = each(rows, lambda cell: f'"{cell}"' if " " in cell else cell or "NA")
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    return "\n".join("".join(map(str.rjust, row, widths)) for row in rows).encode()


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet1")
    for i, row in enumerate(each(rows, typed)):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(out := io.BytesIO())
    return out.getvalue()


def ods(rows):
    cells = each(rows, typed)
    width = max(map(len, cells))
    frame = pd.DataFrame([[*row, *[None] * (width - len(row))] for row in cells])
    frame.to_excel(out := io.BytesIO(), engine="odf", header=False, index=False)
    return out.getvalue()


def padded(rows):
    return list(zip(*zip_longest(*rows, fillvalue=""), strict=True))


def numbered(rows, corner, first):
    return [[corner, *rows[0]], *([str(i), *row] for i, row in enumerate(rows[1:], first))]


TITLE = [["Table 3. Bacalao, año 2019"], []]
FOOT = [[], ["Source: Smith (2019), table 4"], ["* 2018 is provisional"]]

# Each of these must read just as the clean file does.
SAME = {
    "bom and crlf": lambda rows: text(rows, end="\r\n", encoding="utf-8-sig"),
    "old mac": lambda rows: text(TITLE + rows, end="\r", encoding="mac_roman"),
    "windows code page": lambda rows: text(padded(TITLE + rows + FOOT), encoding="cp1252"),
    "unicode text": lambda rows: text(rows, "\t", "\r\n", "utf-16"),
    "quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "bars and spaces": lambda rows: text(each(rows, " {} ".format), "|"),
    "aligned": aligned,
    "capitals": lambda rows: text([list(map(str.upper, rows[0])), *rows[1:]]),
    "title and footnotes": lambda rows: text(TITLE + rows + FOOT),
    "trailing commas": lambda rows: text([[*row, "", ""] for row in [*rows, [], []]]),
    "margins": lambda rows: text(padded([[], *(["", *row] for row in rows)])),
    "blank lines": lambda rows: text(rows, end="\n\n"),
    "from r": lambda rows: text(numbered(each(rows, lambda cell: cell or "NA"), "", 1)),
    "from pandas": lambda rows: text(numbered(rows, "", 0)),
    "from pandas twice": lambda rows: text(numbered(rows, "Unnamed: 0", 0)),
    "xlsx": lambda rows: xlsx(TITLE + each(rows, typed) + FOOT),
}
WORKBOOKS = {"numbers as text": xlsx, "xls": xls, "ods": ods}
# These may also be refused: 1,234 has two readings, and not every table can be turned.
SAME_OR_REFUSED = {
    "semicolons": lambda rows: text(rows, ";"),
    "decimal commas": lambda rows: text(written(rows, ","), ";"),
    "decimal commas and tabs": lambda rows: text(written(rows, ","), "\t"),
    "quoted decimal commas": lambda rows: text(written(rows, ",")),
    "thousands commas": lambda rows: text(written(rows, ".", ",")),
    "unquoted thousands": lambda rows: "\n".join(map(",".join, written(rows, ".", ","))).encode(),
    "thousands points": lambda rows: text(written(rows, ",", "."), ";"),
    "thousands spaces": lambda rows: text(written(rows, ",", "\u00a0"), ";"),
    "transposed": lambda rows: text(zip(*rows, strict=True)),
    "totals": lambda rows: text([*rows, ["Total", *["999"] * (len(rows[0]) - 1)]]),
    "header again": lambda rows: text([*rows[:3], rows[0], *rows[3:]]),
}
NEED_A_HEADER = {"aligned", "transposed", "header again"} | {k for k in SAME if "from " in k}
