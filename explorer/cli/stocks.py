"""What `run` and `fit` do with a whole stock."""

from typing import Any

import typer

from explorer.app.page import exports
from explorer.cli.options import Request
from explorer.cli.terminal import print_json, progress_line
from explorer.stock import files
from explorer.stock.results import Result
from explorer.stock.stock import Stock
from explorer.stock.updating import bring_up_to_date


def show_stock(stock: Stock, request: Request, fit: bool = False) -> None:
    """Print and export a `stock` as the `request` asks. With `fit`, it is first fitted."""
    if fit:
        with progress_line("Fitting") as progress:
            for refusal in stock.fit_all(progress):
                typer.echo(f"Warning: {refusal}", err=True)
        for analysis, why in bring_up_to_date(stock).items():
            typer.echo(f"Warning: Did not update {analysis.model.heading}. {why}", err=True)
    if (path := request.export) is not None:
        with progress_line("Exporting") as progress:
            files.write(path, exports.of_stock(exports.extension(path), stock, progress))
        typer.echo(f"Wrote {path}.", err=True)
    if request.as_json:
        analyses = {one.key: _plain(one) for one in stock.findings()}
        print_json({"stock": stock.title, "analyses": analyses, "kept": list(stock.kept)})
    else:
        typer.echo(repr(stock))


def _plain(result: Result) -> dict[str, Any]:
    model = result.model
    return {
        "model": model.key,
        "data": result.data.about.title if result.data else None,
        "verdict": result.standing,
        "out_of_date": result.out_of_date or None,
        "parameters": model.parameters,
        "quantities": model.quantities,
        "headline_intervals": {name: list(ends) for name, ends in result.intervals.items()},
        "checks": [
            {"name": c.name, "passed": c.passed, "message": c.message} for c in result.checks
        ],
        "notes": model.notes,
        "assumed": model.assumed,
        "missing": model.missing,
        "studies": [
            {
                "study": study.study,
                "settings": dict(study.settings),
                "summary": study.findings.summary,
                "out_of_date": not result.holds(study),
            }
            for study in result.analysis.studies
        ],
    }
