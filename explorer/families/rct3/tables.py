"""The predictions, one year class's workings, and the six methods' scores."""

import numpy as np

from explorer.core.results import Output
from explorer.data import Data
from explorer.families.rct3.forecast import METHODS, Forecast, recruits_of

MEAN = "Mean"
SCORE = "The root mean square of ln(predicted / VPA), in hindsight. Lower is better."
INTERNAL = "Of the log prediction, if every part is independent and its own error is right."
EXTERNAL = "Of the log prediction, from how much its parts disagree. Quote the larger of the two."


def sheet(forecast: Forecast, data: Data) -> list[Output]:
    history, unit = forecast.history, data.units["recruits"]
    years = history.years.astype(int)
    doc = "From earlier year classes only."
    return [
        Output("year_class", "Year class", years, source="year_class", exact=True),
        Output("recruits", "VPA recruits", history.recruits, unit, source="recruits"),
        Output("predicted", "Predicted", forecast.predicted, unit, doc),
        Output("log_ratio", "Log ratio", forecast.log_ratio, doc="ln(predicted / VPA)."),
        Output("se", "Internal s.e.", forecast.internal, doc=INTERNAL),
        Output("external_se", "External s.e.", forecast.external, doc=EXTERNAL),
        Output("mean_weight", "Mean's weight", forecast.shares[:, -1]),
        *(
            Output(f"index_{name}", name, data.arrays[name], source=name)
            for name in data.columns["index"]
        ),
    ]


def regressions(forecast: Forecast, row: int | None, unit: str) -> list[Output]:
    history, past = forecast.history, forecast.past

    def at(values: np.ndarray) -> np.ndarray:
        """With a blank for the mean where it has no such value."""
        found = np.full(len(history.names) + 1, np.nan)
        if row is not None:
            found[: values.shape[1]] = values[row]
        return found

    intercepts = past.y_mean - forecast.slopes * past.x_mean
    return [
        Output("index", "Index", [*history.names, MEAN], exact=True),
        Output("weight", "Weight", at(forecast.shares), doc="Its share of 1/s.e.²."),
        Output("predicted", "Predicts", recruits_of(at(forecast.parts)), unit),
        Output("se", "S.e.", at(forecast.se), doc="Of the log, after an index's floor."),
        Output("log_predicted", "Log prediction", at(forecast.parts)),
        Output("value", "Index value", at(history.indices)),
        Output("points", "Points", at(past.points), exact=True),
        Output("correlation", "Correlation", at(past.correlation)),
        Output("slope", "Slope", at(forecast.slopes)),
        Output("intercept", "Intercept", at(intercepts)),
    ]


def scores(forecasts: dict[tuple[str, bool], Forecast], first: float) -> list[Output]:
    score = np.array([one.score(first) for one in forecasts.values()])
    ratios = [one.scored(first) for one in forecasts.values()]
    rank = np.where(np.isnan(score), np.nan, 1 + (score[:, None] > score).sum(1))
    bias = np.array([one.mean() if len(one) else np.nan for one in ratios])
    return [
        Output("method", "Method", [METHODS[method] for method, _ in forecasts], exact=True),
        Output("shrink", "Shrunk", ["yes" if on else "no" for _, on in forecasts], exact=True),
        Output("rmslr", "Score", score, doc=SCORE),
        Output("rank", "Rank", rank, exact=True),
        Output("bias", "Bias", bias, doc="The mean of ln(predicted / VPA)."),
        Output("scored", "Year classes", np.array([len(one) for one in ratios]), exact=True),
    ]
