"""Reading and work at ten times the usual size, and refusal past the limits, under a memory cap.

Each case runs in a process of its own, forked from this one, so this needs Linux. Given some words,
it runs only the cases whose names hold one.
"""

import gc
import io
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import openpyxl
import xlwt

from benchmarks import limits_of_work
from benchmarks.limits_of_work import Work, zipped
from benchmarks.targets import report
from explorer.data import (
    AGE_AND_LENGTH,
    CATCH_AND_INDEX,
    STOCK_AT_AGE,
    InputError,
    Schema,
    read_bytes,
)
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.families.catch_rates.data import CATCH_RATES
from explorer.families.rct3.data import RECRUIT_INDICES
from explorer.families.survey.data import SURVEYS_AT_AGE
from explorer.stock import link, scenario

MEMORY_CAP = 600_000_000  # bytes, beyond what the process holds at the start
MOST_GROWTH = 15  # times the CPU, for ten times the data
SLOWEST_REFUSAL = 2  # times the CPU of reading 100,000 fish


def measure(work: Work) -> tuple[float, float, str]:
    """CPU seconds, the growth of peak memory in MB, and the outcome."""
    source, sink = os.pipe()
    if (child := os.fork()) == 0:
        gc.freeze()  # so that no case pays for collecting the data of the others
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + MEMORY_CAP,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
        before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
        try:
            work()
            outcome = "done"
        except InputError as error:
            outcome = f"refused: {error}"
        except BaseException as error:
            outcome = f"failed: {error!r}"
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
        os.write(sink, f"{time.process_time() - start} {grown / 1000} {outcome[:100]}".encode())
        os._exit(0)
    os.close(sink)
    with os.fdopen(source) as answer:
        seconds, memory, outcome = (answer.read() or "nan nan failed: killed").split(" ", 2)
    os.waitpid(child, 0)
    return float(seconds), float(memory), outcome


def reading(schema: Schema, *files: str | bytes) -> Work:
    contents = [file.encode() if isinstance(file, str) else file for file in files]
    names = ["catch", *(f"survey {number}" for number in range(1, len(files)))]
    return lambda: schema.validate_data(list(map(read_bytes, contents, names)))


def lines(header: str, rows: Iterable[Iterable[object]], gap: str = ",") -> str:
    return "\n".join([header, *(gap.join(map(str, row)) for row in rows)])


def wide(corner: str, years: int, columns: range) -> str:
    rows = ([1600 + y, *(y * c % 97 + 1 for c in columns)] for y in range(years))
    return lines(",".join([corner, *map(str, columns)]), rows)


def fish(count: int) -> list[tuple[int, float]]:
    return [(i % 20, round(20 + i % 20 * 3 + i % 997 / 100, 2)) for i in range(count)]


def workbook(cells: Iterable[tuple[int, int, object]], sheets: int = 1) -> bytes:
    book = openpyxl.Workbook()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        for row, column, value in cells:
            sheet.cell(row + 1, column + 1, value)
    book.save(out := io.BytesIO())
    return out.getvalue()


def usual(times: int) -> dict[str, Work]:
    years = 40 * times
    series = [(1600 + y, 100 + y, 1 + y % 7) for y in range(years)]
    sets = [(1990 + i % 20, f"boat {i % 31}", i % 89 / 7) for i in range(5000 * times)]
    rows = [("age", "length"), *fish(1000 * times)]
    cells = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row)]
    lowestoft = f"Catch\n1 2\n1600 {1599 + years}\n1 15\n1\n" + ("12.5 " * 15 + "\n") * years
    rct3 = lines(f"Cod\n1 {30 * times} 2", series[: 30 * times], " ")
    return {
        "Catch and index, 40 years": reading(CATCH_AND_INDEX, lines("year,catch,cpue", series)),
        "Fish, 10,000": reading(AGE_AND_LENGTH, lines("age,length", fish(10_000 * times))),
        "Fish in xlsx, 1,000": reading(AGE_AND_LENGTH, workbook(cells)),
        "Sets, 5,000": reading(CATCH_RATES, lines("year,vessel,cpue", sets)),
        "Catch at 15 ages, 40 years": reading(STOCK_AT_AGE, wide("year", years, range(1, 16))),
        "Lowestoft, 40 years": reading(STOCK_AT_AGE, lowestoft),
        "RCT3, 30 year classes": reading(RECRUIT_INDICES, rct3),
        "30 years of 50 lengths": reading(
            LENGTH_FREQUENCY, wide("year/length", 30, range(10, 10 + 50 * times))
        ),
    }


def too_large() -> dict[str, Work]:
    sheet = (old := xlwt.Workbook()).add_sheet("Stray")
    sheet.write(0, 0, "year")
    sheet.write(65_535, 255, 1)
    old.save(xls := io.BytesIO())
    stock, ages = partial(reading, CATCH_AND_INDEX), partial(reading, STOCK_AT_AGE)
    catch, long = wide("year", 5, range(1, 5)), "year,age,catch\n1990,1,5\n1991,2,5\n"
    lowestoft = "Catch\n1 2\n1990 1991\n1 2\n1\n"
    return {
        "21 MB of text": stock("1,2,3\n" * 3_500_000),
        "9 million rows": stock("1\n" * 9_000_000),
        "One row of 9 million cells": stock("1," * 9_000_000),
        "2,500 columns": stock(wide("year", 20, range(2500))),
        "1,990 columns of ages": ages(wide("year", 50, range(1990))),
        "1,990 indices": reading(RECRUIT_INDICES, wide("year,recruits", 5, range(1990))),
        "Years 1 and 9999": stock("year,catch,cpue\n1,5,1\n2,5,1\n9999,5,1"),
        "Year 9999 in a catch at age": ages(long + "9999,1,5"),
        "Age 10^9 in a catch": ages(long + "1990,1e9,5"),
        "Age 10^9 in a survey": ages(catch, "year,age,index\n1600,1,5\n1601,1e9,5"),
        "Years 1 and 9999 in a survey": reading(
            SURVEYS_AT_AGE, "year,age,index\n1,1,5\n9999,2,5\n9999,1,5"
        ),
        "Length 10^9": reading(LENGTH_FREQUENCY, "length,count\n1,5\n2,5\n1e9,5"),
        "Lowestoft years 1000 to 9999": ages("Catch\n1 2\n1000 9999\n1 9\n1\n5"),
        "Lowestoft, 200,000 rows": ages(lowestoft + "1 2\n" * 200_000),
        "RCT3, 999 by 9,999": reading(RECRUIT_INDICES, "Cod\n999 9999 2\n1980 1 2\n1981 1 2"),
        "RCT3, 2.1 million rows": reading(RECRUIT_INDICES, "C\n1 5 2\n" + "1980 1 2\n" * 2_100_000),
        "200 files": ages(*[catch] * 200),
        "xlsx of 101 MB unzipped": stock(zipped({"xl/workbook.xml": b" " * 101_000_000})),
        "xlsx with a stray last cell": stock(workbook([(0, 0, 1), (1_048_575, 16_383, 1)])),
        "xlsx of 100 sparse sheets": stock(workbook([(0, 0, 1), (999, 1998, 1)], 100)),
        "xls with a stray last cell": stock(xls.getvalue()),
        "Scenario of 6 million lists": partial(scenario.loads, "[" + "[]," * 6_000_000 + "1]"),
        "Link of 5 MB unpacked": partial(link.decode, "scenario=1." + link.pack(" " * 5_000_000)),
    }


def chosen(cases: dict[str, Work]) -> dict[str, Work]:
    words = sys.argv[1:] or [""]
    return {name: work for name, work in cases.items() if any(word in name for word in words)}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        return measure_all(Path(folder))


def measure_all(folder: Path) -> int:
    wrong, growths, refusals = [], [0.0], [0.0]
    large = usual(10) | limits_of_work.usual(10, folder)
    print(f"{'Usual size':30} {'ms':>6} {'x10 ms':>7} {'x10 MB':>7}")
    for name, work in chosen(usual(1) | limits_of_work.usual(1, folder)).items():
        work()
        small, (seconds, memory, outcome) = measure(work)[0], measure(large[name])
        print(
            f"{name:30} {1000 * small:6.0f} {1000 * seconds:7.0f} {memory:7.0f}  {outcome}",
            flush=True,
        )
        growths.append(seconds / small)
        wrong += [name] * (outcome != "done")
    reading_fish = measure(large["Fish, 10,000"])[0]
    print(f"\n{'Past a limit':30} {'ms':>6} {'MB':>7}")
    for name, work in chosen(too_large() | limits_of_work.too_large(folder)).items():
        seconds, memory, outcome = measure(work)
        print(f"{name:30} {1000 * seconds:6.0f} {memory:7.0f}  {outcome}", flush=True)
        refusals.append(seconds / reading_fish)
        wrong += [name] * (not outcome.startswith("refused"))
    print(f"\nWrong outcome: {'; '.join(wrong)}" if wrong else "")
    met = [
        report("CPU for ten times the data, at worst", max(growths), most=MOST_GROWTH),
        report("Slowest refusal over reading 100,000 fish", max(refusals), most=SLOWEST_REFUSAL),
    ]
    return int(bool(wrong) or not all(met))


if __name__ == "__main__":
    sys.exit(main())
