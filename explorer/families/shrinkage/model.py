"""Trading bias for variance, on a regression whose truth is known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.model import Model
from explorer.core.parameters import Number, Seed, Ticks
from explorer.core.questions import Question
from explorer.core.results import Output
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.shrinkage import equations

ESTIMATORS = {
    "mean": "The mean",
    "least_squares": "Least squares",
    "optimal": "Best θ",
    "estimated": "Estimated θ",
    "manual": "Your θ",
}
TRUE_MEAN = 5.0
REPLICATES = 4000


@dataclass(frozen=True, eq=False)
class Simulation:
    """Repeated regressions with σ = 1. The first is the one on show, and `y` is its sample."""

    x: Array
    y: Array
    true_slope: float
    means: Array
    slopes: dict[str, Array]  # each estimator's shrunk slope, in every replicate


class Shrinkage(Model):
    """Pulling a prediction towards the mean: a little bias buys a lot less variance."""

    key = "shrinkage"
    title = "Shrinkage"
    group = Question.TRUST
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 2.1.1"
    equations = {
        "The data follow a line, with normal noise": r"y = \alpha + \beta x + \varepsilon",
        "The prediction at x′ mixes the mean with least squares": (
            r"\hat{y} = (1 - \theta) \, \bar{y} + \theta \, \hat{y}_{\text{LS}}"
        ),
        "Its mean square error depends on the estimator only through the risk r": (
            r"\text{MSE} = \sigma^2 "
            r"\left( \frac{1}{n} + \frac{(x' - \bar{x})^2}{S_{xx}} \, r \right)"
        ),
        "Risk is variance plus squared bias; τ² is signal over noise": (
            r"r = \theta^2 + (1 - \theta)^2 \tau^2 \qquad \tau^2 = \frac{\beta^2 S_{xx}}{\sigma^2}"
        ),
        "The best θ needs the truth; the estimate uses the slope's t statistic": (
            r"\theta_{\text{best}} = \frac{\tau^2}{1 + \tau^2} "
            r"\qquad \hat{\theta} = \frac{t^2}{1 + t^2}"
        ),
    }

    tau2 = Number(
        1.5,
        label="Signal to noise",
        symbol="τ²",
        unit="no unit",
        doc="How clearly the true slope stands out from the noise. At 0, x says nothing about y.",
        bounds=(0, 10_000),
        span=(0, 10),
    )
    n = Number(
        10,
        label="Sample size",
        symbol="n",
        unit="points",
        doc="The number of points in the regression.",
        whole=True,
        bounds=(3, 1_000_000),
        span=(3, 50),
    )
    manual_theta = Number(
        0.8,
        label="Your weight",
        symbol="θ",
        unit="0 to 1",
        doc="The weight that you give to least squares. 0 is the plain mean; 1 is no shrinkage.",
        bounds=(0, 1),
        span=(0, 1),
    )
    target = Number(
        2,
        label="Predict at",
        symbol="x′",
        unit="x units",
        doc="Where the prediction is made. The simulated x runs from −1 to 1.",
        bounds=(-100, 100),
        span=(-3, 3),
    )
    seed = Seed(label="Draw a new sample", doc="Simulate the regression again with new noise.")
    plotted = Ticks(
        lambda model: ESTIMATORS, label="Plot", doc="The estimators that the plots compare."
    )

    def risks(self, tau2: Array, p: Values) -> dict[str, tuple[Array, Array]]:
        """Each estimator's variance and squared bias at `tau2`, where least squares' MSE is 1."""
        tau2 = tau2 * np.ones_like(p.n)
        variance, bias = np.empty_like(tau2), np.empty_like(tau2)
        for n in np.unique(p.n):
            rows = p.n[:, 0] == n
            variance[rows], bias[rows] = equations.estimated_risk(tau2[rows], n)
        return {
            "mean": equations.fixed_risk(np.zeros(1), tau2),
            "least_squares": equations.fixed_risk(np.ones(1), tau2),
            "optimal": equations.fixed_risk(equations.best_theta(tau2), tau2),
            "estimated": (variance, bias),
            "manual": equations.fixed_risk(p.manual_theta, tau2),
        }

    def simulation(self) -> Simulation:
        """Repeated samples from the true line, and each estimator's slope in them."""
        x = np.linspace(-1, 1, self.n)
        sxx = x @ x
        random = np.random.default_rng(self.seed)
        true_slope = float(np.sqrt(self.tau2 / sxx))
        y = TRUE_MEAN + true_slope * x + random.standard_normal(self.n)
        # The other replicates need only their mean, slope and variance, which are independent.
        means = random.normal(TRUE_MEAN, 1 / np.sqrt(self.n), REPLICATES)
        slopes = random.normal(true_slope, 1 / np.sqrt(sxx), REPLICATES)
        t2 = slopes**2 * sxx * (self.n - 2) / random.chisquare(self.n - 2, REPLICATES)
        means[0], slopes[0], t2[0] = equations.regress(x, y)
        weights: Any = (
            0,
            1,
            self.tau2 / (1 + self.tau2),
            equations.best_theta(t2),
            self.manual_theta,
        )
        shrunk = {key: theta * slopes for key, theta in zip(ESTIMATORS, weights, strict=True)}
        return Simulation(x, y, true_slope, means, shrunk)

    def derive(self, p: Values) -> list[Output]:
        doc = "The part of the mean square error that depends on θ, where least squares is 1."
        best = equations.best_theta(p.tau2)
        return [
            Output("theta", "Best θ", best, doc="The weight with the least error.", headline=True),
            *(
                Output(f"risk_{key}", f"Risk: {_lower(key)}", sum(parts), doc=doc, headline=True)
                for key, parts in self.risks(p.tau2, p).items()
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        simulation, risks = self.simulation(), self.risks(p.tau2, p)
        x, truth = simulation.x, TRUE_MEAN + simulation.true_slope * self.target
        variance, bias = np.array(list(risks.values())).reshape(-1, 2).T
        predictions = simulation.means + np.array(list(simulation.slopes.values())) * self.target
        mse = 1 / self.n + self.target**2 / (x @ x) * (variance + bias)
        simulated = ((predictions - truth) ** 2).mean(axis=1)
        return {
            "sheet": [
                Output("estimator", "Estimator", list(ESTIMATORS.values()), exact=True),
                Output("variance", "Variance", variance, doc="Least squares is 1."),
                Output("bias_squared", "Bias²", bias, doc="On the same scale."),
                Output("risk", "Risk", variance + bias, doc="Variance plus squared bias."),
                Output("mse", "MSE at x′", mse, doc="By the formula, with σ = 1."),
                Output("simulated_mse", "Simulated MSE", simulated, doc=f"{REPLICATES} samples."),
                Output("prediction", "This sample's prediction", predictions[:, 0]),
                Output("truth", "Truth", np.full(len(mse), truth)),
            ]
        }

    def assumptions(self) -> list[str]:
        return ["The regression is simulated, with σ = 1 and x evenly spaced from −1 to 1."]


def _lower(key: str) -> str:
    return ESTIMATORS[key][0].lower() + ESTIMATORS[key][1:]
