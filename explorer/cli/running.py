"""The commands that evaluate and fit a model."""

from typing import Annotated

import typer

from explorer.cli.options import Request, with_request


@with_request
def run(request: Request) -> None:
    """Evaluate a model at the parameters given, and at a guess for the rest; or list a stock."""
    from explorer.cli import building, results, stocks
    from explorer.data.medium import shown_in

    with shown_in("terminal"):
        work = building.build(request)
        if isinstance(work, building.Work):
            results.show_run(work, request)
        else:
            stocks.show_stock(work, request)


@with_request
def fit(
    request: Request,
    fix: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Hold a parameter.")] = None,
    free: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Estimate one.")] = None,
    bootstrap: Annotated[
        int | None, typer.Option(metavar="N", help="Add 95% intervals from N resampled refits.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The bootstrap's seed.")] = 1,
) -> None:
    """Estimate a model's free parameters, and check the result; or fit a whole stock."""
    from explorer.cli import building, results, stocks
    from explorer.data.medium import shown_in

    with shown_in("terminal"):
        work = building.build(request, of_one_model=bool(fix or free) or bootstrap is not None)
        if isinstance(work, building.Work):
            results.show_fit(work, request, fix or [], free or [], bootstrap, seed)
        else:
            stocks.show_stock(work, request, fit=True)
