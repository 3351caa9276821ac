"""The manual's page of limits is the code's, and leaves none out."""

import ast
import json
import re
import runpy
from functools import cache
from pathlib import Path

import pytest

from explorer.sheet import serial
from explorer.stock import link, scenario, stock_file
from explorer.teaching import course_file, lesson_storage, progress

ROOT = Path(__file__).parents[1]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "limits.py"))
CAP = re.compile(r"_?(MOST|MAX|LARGEST|LONGEST|DEEPEST|SLOWEST)(_[A-Z_]+)?")
NO_CAP = re.compile(r".*\._?(FEWEST_\w+|LEAST_\w+|MIN_\w+|VERSION)")
SMALLEST_CAP = 20  # a bare number below this is a rule of a format, and no limit of size

# Caps that stand near a refusal, and yet do not limit the size of anything that a user brings.
NO_LIMITS = {
    "the range of a value": {
        "data.files.free_format._LARGEST",
        "data.kinds.length_frequency.LONGEST",
        "equations.cohort.MOST_F",
        "families.assessed.inputs.MOST_M",
        "families.production.data._LARGEST_CV",
        "families.reported.data._MOST_F",
        "studies.reference._MOST_AMOUNT",
    },
    "more is cut short, or takes another way": {
        "data.recognising.rows.MOST_LISTED",
        "inference.glm._MOST_DENSE",
        "stock.tab.MOST_SPARE",
    },
    "too little data": {"data.kinds.at_age_arrays._MOST_UNRECORDED"},
}


def assigned(tree):
    """The upper-case names to which a module gives numbers."""
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            values = getattr(node.value, "elts", [node.value])
            for name, value in zip(getattr(target, "elts", [target]), values, strict=False):
                parts = (one.value for one in ast.walk(value) if isinstance(one, ast.Constant))
                if isinstance(value, ast.Constant | ast.BinOp) and str not in map(type, parts):
                    yield getattr(name, "id", "")


def refuses(node):
    return isinstance(node, ast.Raise) and re.search(
        r"InputError|damaged|\.error\(|ValueError", ast.unparse(node)
    )


def ceilings(test):
    """What a refusal's condition holds a size under: the B of `a > B` and of `not a <= B`."""
    negated = {id(one.operand) for one in ast.walk(test) if isinstance(one, ast.UnaryOp)}
    for compare in (one for one in ast.walk(test) if isinstance(one, ast.Compare)):
        over = (ast.Lt, ast.LtE) if id(compare) in negated else (ast.Gt, ast.GtE)
        if isinstance(compare.ops[-1], over):
            yield (
                compare.left if len(compare.ops) == 1 else compare.comparators[-2],
                (compare.comparators[-1]),
            )


def limits_in(sources):
    """Each limit in some `sources`, which are by module, as "module.NAME" or "module: 500".

    A limit is a constant that a refusal's condition holds something under, or a cap that is used
    in a function that refuses. A count that is held under a bare number is one too.
    """
    trees = {module: ast.parse(source) for module, source in sources.items()}
    constants = {f"{module}.{name}" for module, tree in trees.items() for name in assigned(tree)}
    homes = {name.rpartition(".")[2]: name for name in constants}
    found = set()
    for module, tree in trees.items():
        imported = {
            alias.asname or alias.name: f"{node.module}.{alias.name}".removeprefix("explorer.")
            for node in tree.body
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }

        def constants_in(node, module=module, imported=imported):
            for one in ast.walk(node):
                if isinstance(one, ast.Name) and one.id.isupper():
                    name = imported.get(one.id, f"{module}.{one.id}")
                    yield (
                        homes.get(one.id) if one.id in imported and name not in constants else name
                    )
                elif isinstance(one, ast.Attribute) and isinstance(one.value, ast.Name):
                    yield f"{imported.get(one.value.id)}.{one.attr}"

        for function in (one for one in ast.walk(tree) if isinstance(one, ast.FunctionDef)):
            inside = list(ast.walk(function))
            if not any(map(refuses, inside)):
                continue
            used = constants.intersection(constants_in(function))
            found |= {name for name in used if CAP.fullmatch(name.rpartition(".")[2])}
            guards = (n.test for n in inside if isinstance(n, ast.If) and any(map(refuses, n.body)))
            for size, ceiling in (pair for guard in guards for pair in ceilings(guard)):
                found |= constants.intersection(constants_in(ceiling))
                counts = re.search(r"\blen\(|\.size\b|\.shape\b", ast.unparse(size))
                if counts and isinstance(ceiling, ast.Constant) and ceiling.value >= SMALLEST_CAP:
                    found.add(f"{module}: {ceiling.value}")
    return {name for name in found if not NO_CAP.fullmatch(name)}


@cache
def limits_in_the_code():
    package = ROOT / "explorer"
    files = {
        ".".join(f.relative_to(package).with_suffix("").parts): f for f in package.rglob("*.py")
    }
    texts = {module: file.read_text("utf-8") for module, file in files.items()}
    return limits_in({m: t for m, t in texts.items() if "raise " in t or CAP.search(t)})


def test_the_page_is_current():
    page = GENERATOR["PAGE"].read_text("utf-8")
    assert page == GENERATOR["page"](), "run python docs/limits.py"


def test_the_page_has_the_version_of_each_stored_format():
    page = GENERATOR["PAGE"].read_text("utf-8").partition("## Formats that are stored")[2]
    unanswered = (ROOT / "tests/browser/unanswered-1.json").read_text("utf-8")
    stated = dict(re.findall(r"^\| \[?([^]|]+?)(?:\]\(.*?\))? \| (\d+) \|", page, re.M))
    assert {name: int(version) for name, version in stated.items()} == {
        "Scenario file": scenario.VERSION,
        "A workbook inside a scenario": serial.VERSION,
        "Link": link.VERSION,
        "Stock file": stock_file.VERSION,
        "Set-up in an exported workbook": serial.VERSION,
        "A learner's progress": progress.VERSION,
        "A lesson's work in its tab": lesson_storage.VERSION,
        "Changes that a page has yet to send": json.loads(unanswered)["version"],
        "`course.toml`": course_file.VERSION,
    }


def test_no_limit_in_the_code_is_left_off_the_page():
    left_out = limits_in_the_code() - GENERATOR["stated"]() - set().union(*NO_LIMITS.values())
    assert sorted(left_out) == [], "state each in docs/limits.py, or say here why it is no limit"


def test_what_is_said_to_be_no_limit_is_still_in_the_code():
    assert sorted(set().union(*NO_LIMITS.values()) - limits_in_the_code()) == []


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("if len(x) > ROOM: raise InputError()", "new.ROOM"),
        ("if not 2 <= x <= 2 * ROOM: raise InputError()", "new.ROOM"),
        ("if x >= caps.MOST_BOATS: raise InputError()", "caps.MOST_BOATS"),
        ("for most in [MOST_NETS]:\n        if x > most: raise InputError()", "caps.MOST_NETS"),
        ("if len(x) > 500: raise InputError()", "new: 500"),
        ("if x < ROOM: raise InputError()", None),
        ("return x[:MOST_NETS]", None),
    ],
)
def test_a_new_limit_is_found_however_it_is_written(body, expected):
    imports = "from explorer.caps import MOST_NETS\nfrom explorer import caps\n"
    new = f"{imports}ROOM = 70\ndef check(x):\n    {body}"
    found = limits_in({"caps": "MOST_BOATS, MOST_NETS = 5, 10**3", "new": new})
    assert found == {expected} - {None}
