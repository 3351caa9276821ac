"""The cases of `limits` that are models, studies, folders, stocks and a class's files.

The data are simulated, or are an example's repeated.
"""

import io
import json
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

import explorer as fx
from explorer.app.page import exports
from explorer.data import CATCH_AND_INDEX, SCHEMAS, STOCK_AT_AGE, Schema, read_bytes
from explorer.stock import link, pieces, stock_file, strict
from explorer.stock.data_files import DataFile
from explorer.stock.feeding import Feeder
from explorer.teaching.classroom.handed_in import read_handed_in
from explorer.teaching.classroom.table import begun_tables, to_csv
from explorer.teaching.course_file import course_file_text, read_course_file
from explorer.teaching.progress import read_progress

Work = Callable[[], object]


def zipped(files: dict[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def series(years: int) -> pd.DataFrame:
    chance, biomass, rows = np.random.default_rng(1), 10_000.0, []
    for year in range(years):
        catch = biomass * (0.15 - 0.13 * np.cos(year / 5))
        rows.append((2020 - years + year, catch, biomass / 100 * chance.lognormal(0, 0.1)))
        biomass += 0.4 * biomass * (1 - biomass / 10_000) - catch
    return pd.DataFrame(rows, columns=["year", "catch", "survey"])


def repeated(frame: pd.DataFrame, times: int) -> pd.DataFrame:
    """The years of a `frame` over and over, ending where they do."""
    span = frame["year"].max() - frame["year"].min() + 1
    copies = (frame.assign(year=frame["year"] - back * span) for back in reversed(range(times)))
    return pd.concat(copies, ignore_index=True)


def removals(periods: int) -> pd.DataFrame:
    catches = np.random.default_rng(1).poisson(400 * np.exp(-np.arange(periods) / periods))
    return pd.DataFrame({"period": range(1, periods + 1), "catch": catches, "effort": 100})


def stock_of(analyses: int) -> fx.Stock:
    stock = fx.Stock("Simulated")
    for number in range(analyses):
        content = series(30 + number % 40).assign(survey=lambda f, n=number: f["survey"] + n)
        stock.add_files([file := DataFile(f"{number}.csv", content.to_csv(index=False).encode())])
        stock.open(fx.Schaefer(file.table))
    return stock


def progress_file(learner: int, lessons: int = 20) -> tuple[PurePath, bytes]:
    events = [{"type": "wrong", "at": 1000 + 9 * learner + n, "answer": "1"} for n in range(3)]
    answers = {f"exercise-{n}": {"kind": "task", "events": events} for n in range(6)}
    record = {f"lesson-{n}": {"step": 2, "answers": answers} for n in range(lessons)}
    head = {"format": "fishery-explorer-progress", "version": 2, "id": f"{learner:x}"}
    return PurePath(f"{learner}.json"), json.dumps(head | {"lessons": record}).encode()


def course(folder: Path, name: str, text: str) -> Work:
    (folder / name).mkdir()
    (folder / name / "course.toml").write_text(text)
    return partial(read_course_file, folder / name)


def _in_browser(stock: fx.Stock) -> object:
    changes = pieces.Copy(stock).changes()
    outline = json.loads(stock_file.dumps(stock))
    packed = {
        key: link.pack(strict.compact(one)) for key, one in outline.pop("attachments").items()
    }
    return changes, pieces.Copy.restored(json.dumps(outline), packed, ())


def _feeding(stock: fx.Stock) -> object:
    feeder = Feeder({name: DataFile(name, file.content) for name, file in stock.files.items()})
    return [feeder.intake(schema) for schema in SCHEMAS.values()]


def usual(times: int, folder: Path) -> dict[str, Work]:
    years, stock = series(30 * times), stock_of(4 * times)
    lengths = repeated(fx.LBSPR().data.frame, times)
    results = repeated(fx.ReportedAssessment().data.frame, times)
    sample = fx.LBSPR().data.frame
    finer = pd.concat(sample.assign(length=sample["length"] + n / times) for n in range(times))
    table = years.to_csv(index=False)
    by_age = results.pivot(index="year", columns="age", values="numbers").to_csv()
    spare = {f"notes {number}.csv": table[:400] for number in range(10 * times)}
    long = years.melt("year", var_name="series")
    spict = pd.DataFrame({"time_start": long["year"], "time_end": long["year"] + 1})
    spict = spict.assign(fleet=1 + (long["series"] == "survey"), obs=long["value"])
    chance = np.random.default_rng(1)
    fish = pd.DataFrame({"length": chance.gamma(12, 3, 5000 * times).round(1), "sex": "F"})
    handed_in = [progress_file(learner) for learner in range(30 * times)]
    names = course_file_text(f"lesson-{number}" for number in range(30 * times))
    reported = fx.ReportedAssessment

    def read(schema: Schema, content: bytes) -> Work:
        return lambda: schema.validate_data(read_bytes(content, "data"))

    return {
        "State-space fit, 30 years": lambda: fx.StateSpaceProduction(years).fit(),
        "Catch only, 30 years": lambda: fx.CatchOnly(years[["year", "catch"]]).borrow().fit(),
        "Catch only, 20,000 trials": lambda: fx.CatchOnly(trials=20_000 * times).fit(),
        "Leslie, 14 periods": lambda: fx.Leslie(removals(14 * times)).fit(),
        "LBSPR, 4 years": lambda: fx.LBSPR(lengths).borrow().fit(),
        "Length catch curve, 4 years": lambda: fx.LengthCatchCurve(lengths).borrow().fit(),
        "LBSPR, 54 classes": lambda: fx.LBSPR(finer).borrow().fit(),
        "One row a fish, 5,000": lambda: fx.LengthCatchCurve(fish).borrow().quantities,
        "Index rules, 30 years": lambda: fx.IndexRules(years).borrow().quantities,
        "Population, 50 years": lambda: fx.Population(years=50 * times).columns(),
        "Population, 15 ages": lambda: fx.Population(oldest_age=15 * times).columns(),
        "Reported results, 30 years": lambda: reported(results).reference_points,
        "Catch options, 30 years": lambda: reported(results).catch_options(runs=100),
        "Catch options, 500 runs": lambda: reported().catch_options(runs=500 * times),
        "Standard graphs, 30 years": lambda: reported(results).standard_graphs(),
        "Equilibrium, 100 runs": lambda: reported().equilibrium(runs=100 * times, levels=10),
        "Projection by age, 500 runs": lambda: reported().project(runs=500 * times),
        "Procedures by age, 100 runs": lambda: fx.Procedures(
            fx.XSA(), runs=100 * times, assessment="shortcut"
        ).run(),
        "Zip of 10 files": read(STOCK_AT_AGE, zipped({"cn.csv": by_age, **spare})),
        "SPiCT file, 30 years": read(CATCH_AND_INDEX, spict.to_csv(index=False).encode()),
        "Long table, 30 years": read(CATCH_AND_INDEX, long.to_csv(index=False).encode()),
        "Stock file, 4 analyses": lambda: stock_file.loads(stock_file.dumps(stock)),
        "Stock in a browser, 4 analyses": partial(_in_browser, stock),
        "Stock as a zip, 4 analyses": partial(exports.of_stock, ".zip", stock),
        "Stock's report, 4 analyses": partial(exports.of_stock, ".html", stock),
        "What 4 files can feed": partial(_feeding, stock),
        "Progress of 30 learners": lambda: to_csv(
            begun_tables(read_handed_in(handed_in).learners, [])
        ),
        "course.toml, 30 lessons": course(folder, f"usual {times}", names),
    }


def too_large(folder: Path) -> dict[str, Work]:
    def read(content: str | bytes) -> Work:
        sent = content.encode() if isinstance(content, str) else content
        return lambda: CATCH_AND_INDEX.validate_data(read_bytes(sent, "data"))

    def results(**columns: object) -> Work:
        frame = fx.ReportedAssessment().data.frame
        frame = pd.concat([frame, frame.tail(1).assign(**columns)], ignore_index=True)
        return lambda: fx.ReportedAssessment(frame).quantities

    workbook = zipped({"xl/workbook.xml": b" " * 99_000_000})
    fleets = "".join(f"2000,2001,{number},5\n" for number in range(1, 30_000))
    names = "".join(f"{2000 + n % 9},survey {n // 9},5\n" for n in range(90_000))
    plain = json.loads(stock_file.dumps(stock_of(1)))
    many = json.dumps(plain | {"analyses": plain["analyses"] * 6000})
    outline, large = json.dumps(plain), {"1": link.pack(" " * 101_000_000)}
    files = [progress_file(learner, 0) for learner in range(20_000)]
    reported = fx.ReportedAssessment()
    return {
        "State-space, 1,001 years": partial(fx.StateSpaceProduction, series(1001)),
        "Catch only, 1,001 years": partial(fx.CatchOnly, series(1001)[["year", "catch"]]),
        "Catch only, 10^9 trials": partial(fx.CatchOnly, trials=10**9),
        "Index rules, 1,001 years": partial(fx.IndexRules, series(1001)),
        "Leslie, 50,000 periods": lambda: fx.Leslie(removals(50_000)).fit(),
        "Population, 10^6 years": partial(fx.Population, years=10**6),
        "Reported results, year 9999": results(year=9999),
        "Reported results, age 10^9": results(age=10**9),
        "Catch options, 10^9 runs": partial(reported.catch_options, runs=10**9),
        "Equilibrium, every setting most": partial(
            reported.equilibrium, runs=10_000, years=1000, levels=200
        ),
        "Zip of 20,000 files": read(zipped({f"{n}.csv": "1" for n in range(20_000)})),
        "Zip of 30 MB of tables": read(zipped({f"{n}.csv": "1,2\n" * 750_000 for n in range(10)})),
        "Zip of 100 large workbooks": read(zipped({f"{n}.xlsx": workbook for n in range(100)})),
        "SPiCT file of 30,000 fleets": read("time_start,time_end,fleet,obs\n" + fleets),
        "Long table of 10,000 series": read("year,series,value\n" + names),
        "Stock file of 101 MB": partial(stock_file.loads, b" " * 101_000_000),
        "Stock of 6,000 analyses": partial(stock_file.loads, many),
        "Browser's stock of 101 MB": partial(pieces.Copy.restored, outline, large, ()),
        "Progress file of 6 MB": partial(read_progress, progress_file(1, 6000)[1]),
        "20,000 progress files": partial(read_handed_in, files),
        "course.toml of 30 MB": course(folder, "long", course_file_text(["tour"] * 2_500_000)),
        "course.toml, deeply nested": course(folder, "deep", "lessons = " + "[" * 9000),
    }
