"""Shrinkage: each estimator's risk, and what each predicts from one sample."""

import numpy as np
import scipy

from explorer.families.shrinkage.model import ESTIMATORS, TRUE_MEAN, Shrinkage
from explorer.sheet.layout.builder import Builder, Drawn, InexpressibleError
from explorer.sheet.layout.registry import LAYOUTS, MOST_LIVE_ROWS, Formulation
from explorer.sheet.layout.table import starting
from explorer.sheet.limits import MOST_ROWS

_WEIGHTS: dict[str, str | float] = {
    "mean": 0.0,
    "least_squares": 1.0,
    "optimal": "{theta}",
    "estimated": "{t_squared}/(1+{t_squared})",
    "manual": "{manual_theta}",
}
_STRIP, _STRIPS = 0.05, 321  # eight standard errors on each side of the true slope
_NODES = 48


def lay_out(book: Builder, model: Shrinkage) -> None:
    """Write the `model` into the `book`."""
    if model.n >= MOST_ROWS:
        raise InexpressibleError
    keys = list(ESTIMATORS)
    sheet, estimated = book.table("sheet", len(keys)), keys.index("estimated")
    book.quantity("theta", "{tau2}/(1+{tau2})")
    _sample(book, model)
    _estimated_risk(book, model.n)
    sheet.values("estimator", "Estimator", list(ESTIMATORS.values()))
    sheet.formula("weight", "θ", lambda row: _WEIGHTS[keys[row]])
    for key, label, fixed in (
        ("variance", "Variance", "{weight}^2"),
        ("bias_squared", "Bias²", "(1-{weight})^2*{tau2}"),
    ):
        rows = [f"{{estimated_{key}}}" if row == estimated else fixed for row in range(len(keys))]
        sheet.formula(key, label, rows.__getitem__)
    sheet.formula("risk", "Risk", "{variance}+{bias_squared}")
    sheet.formula("mse", "MSE at x′", "1/{points}+{target}^2/{sum_of_squares}*{risk}")
    prediction = "{sample_mean}+{weight}*{sample_slope}*{target}"
    sheet.formula("prediction", "This sample's prediction", prediction)
    sheet.formula("truth", "Truth", "{true_mean}+{true_slope}*{target}")
    for row, key in enumerate(keys):
        book.quantity(f"risk_{key}", f"{{risk@{row}}}")
    lines: list[Drawn] = [(f"sample!{key}", "line") for key in ("truth", "fitted", "shrunk")]
    book.chart("One sample", "sample!x", "y", ("sample!y", "points"), *lines)
    book.remark("The simulated MSE needs thousands of samples, and is not laid out.")


def _sample(book: Builder, model: Shrinkage) -> None:
    drawn, sample = model.simulation(), book.table("sample", model.n)
    sample.values("x", "x", drawn.x)
    sample.values("noise", "Noise", drawn.y - TRUE_MEAN - drawn.true_slope * drawn.x)
    sample.formula("truth", "Truth", "{true_mean}+{true_slope}*{x}")
    sample.formula("y", "y", "{truth}+{noise}")
    sample.formula("fitted", "Least squares", "{sample_mean}+{sample_slope}*{x}")
    sample.formula("shrunk", "Your θ", "{sample_mean}+{manual_theta}*{sample_slope}*{x}")
    for name, label, template in (
        ("points", "Sample size", "COUNT({sample!x:})"),
        ("sum_of_squares", "Sum of squares of x", "SUMSQ({sample!x:})"),
        ("true_mean", "True mean", f"{TRUE_MEAN:g}"),
        ("true_slope", "True slope", "SQRT({tau2}/{sum_of_squares})"),
        ("sample_mean", "Mean of y", "AVERAGE({sample!y:})"),
        ("sample_slope", "Least-squares slope", "SLOPE({sample!y:},{sample!x:})"),
        ("scatter", "Residual variance", "SUMXMY2({sample!y:},{sample!fitted:})/({points}-2)"),
        ("t_squared", "The slope's t²", "{sample_slope}^2*{sum_of_squares}/{scatter}"),
    ):
        book.quantity(name, template, label)


def _estimated_risk(book: Builder, n: int) -> None:
    """The moments of z³/(z² + v), over a normal z and the estimated variance v."""
    steps, variances = book.table("workings", _STRIPS), book.table("variances", _NODES)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    angle = np.pi / 2 * nodes  # which crowds the nodes into both tails
    variances.values(
        "v", "Estimated variance, v", scipy.special.chdtri(n - 2, (1 - np.sin(angle)) / 2) / (n - 2)
    )
    variances.values("chance", "Chance", weights * np.cos(angle) * np.pi / 4)
    book.quantity("tau", "SQRT({tau2})", "True slope, in standard errors")
    book.quantity("strip", f"{_STRIP}", "Step in z")
    first = "(INT({tau}/{strip})+0.5)*{strip}-8"
    steps.formula("z", "Estimated slope, z", starting(first, "{z-1}+{strip}"))
    steps.formula("chance", "Chance", "NORMDIST({z},{tau},1,FALSE)*{strip}")
    error = "({z}^3/({z}^2+{variances!v:})-{tau})"
    steps.formula("error", "Mean error once shrunk", f"SUMPRODUCT({{variances!chance:}},{error})")
    steps.formula("square", "Mean square error", f"SUMPRODUCT({{variances!chance:}},{error}^2)")
    bias = "SUMPRODUCT({workings!chance:},{workings!error:})^2"
    book.quantity("estimated_bias_squared", bias, "Bias² with θ estimated")
    variance = "SUMPRODUCT({workings!chance:},{workings!square:})-{estimated_bias_squared}"
    book.quantity("estimated_variance", variance, "Variance with θ estimated")
    book.remark(
        "Workings averages the estimated θ's error over every slope and variance that a sample "
        f"could give. Variances holds quantiles of χ² for samples of {n}."
    )


LAYOUTS.add(Shrinkage, Formulation(lay_out, lambda model: model.n <= MOST_LIVE_ROWS))
