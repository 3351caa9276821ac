"""Write the two simulated stocks at age, and print their entries for catalogue.toml."""

import textwrap
from pathlib import Path

import pandas as pd

from explorer.advice.history import AGES, YEARS
from explorer.advice.sampling import SURVEYS
from explorer.equations import Array
from explorer.models.simulated.stock import SimulatedStock

PATTERNS = ("steady", "rising")


def _wide(values: Array) -> pd.DataFrame:
    return pd.DataFrame(values, pd.Index(YEARS, name="year"), AGES[: values.shape[1]]).reset_index()


def tables() -> dict[str, pd.DataFrame]:
    truth = SimulatedStock().truth()
    found = {
        "simulated-ages-weight": pd.DataFrame({"age": AGES, "weight": truth.weight}),
        "simulated-ages-maturity": pd.DataFrame({"age": AGES, "maturity": truth.maturity}),
    }
    for pattern in PATTERNS:
        stock = SimulatedStock(f_pattern=pattern)
        truth, seen = stock.truth(), stock.observed()
        arrays = {"catch": seen.catch, "numbers": truth.numbers[0], "f": truth.fishing[0]}
        arrays |= {name.lower(): seen.surveys[name][:, :-1] for name, *_ in SURVEYS}
        found |= {f"simulated-ages-{pattern}-{name}": _wide(one) for name, one in arrays.items()}
    return found


def true_series(pattern: str) -> str:
    entries, summary = [], SimulatedStock(f_pattern=pattern).truth().summary()
    for name in ("recruits", "ssb", "mean_f"):
        values = " ".join(f"{float(f'{value:.5g}')}," for value in summary[name][0])
        lines = textwrap.fill(values, 100, initial_indent="    ", subsequent_indent="    ")
        head = f"[simulated-ages-{pattern}.true_series.{name}]\nfirst_year = {YEARS[0]}"
        entries.append(f"{head}\nvalues = [\n{lines}\n]\n")
    return "\n".join(entries)


if __name__ == "__main__":
    for name, table in tables().items():
        path = Path(__file__).parents[1] / f"{name}.csv"
        table.to_csv(path, index=False, lineterminator="\n", float_format="%.6g")
    print(*map(true_series, PATTERNS), sep="\n")
