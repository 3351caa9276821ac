"""For curves of single fish, which may differ by sex. Each declares `sex = SEX.copy()`."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from explorer.core.curve import Curve, Observed
from explorer.core.parameters import Choice, Options
from explorer.core.results import Output
from explorer.data import FEMALE, MALE, InputError
from explorer.inference.problem import Space
from explorer.inference.search import search

_CODES = {"female": (FEMALE,), "male": (MALE,), "known": (FEMALE, MALE)}
WORDS = {"all": "All", "female": "Females", "male": "Males", "known": "Either, if known"}


@dataclass(frozen=True)
class SexTest:
    """The likelihood-ratio test of one curve against one for each sex."""

    chi_square: float
    degrees: int

    @property
    def p_value(self) -> float:
        """The chance of so large a χ² if the sexes share one curve."""
        return float(scipy.special.chdtrc(self.degrees, self.chi_square))


def _offered(curve: Curve) -> Options:
    def look() -> Options:
        sex = curve.data.arrays["sex"]
        found = [name for name in ("female", "male") if np.isin(sex, _CODES[name]).any()]
        if len(found) == 2 and np.isnan(sex).any():
            found.append("known")
        return {name: WORDS[name] for name in ("all", *found)}

    if curve.data is None or not curve.data.columns["sex"]:
        return {"all": WORDS["all"]}
    return curve.cached("sexes", (curve.data,), look)


SEX = Choice(_offered, label="Sex", doc="Which fish to fit, where the data say.", observation=True)


def select(curve: Curve, seen: Observed) -> Observed:
    """The observations `seen`, a row for each of the data's, without the fish of any other sex."""
    sex = curve.value("sex")
    if sex == "all":
        return seen
    chosen = np.isin(curve.data.arrays["sex"], _CODES[sex])
    return replace(seen, y=np.where(chosen, seen.y, np.nan))


def observe(curve: Curve) -> Observed:
    """The curve's x and y, and any count of fish in each row, for the chosen sex."""
    return select(curve, replace(Curve.observe(curve), count=curve.data.arrays.get("count")))


def notes(curve: Curve) -> list[str]:
    """A note of which fish are fitted, unless all are."""
    sex = curve.value("sex")
    which = "fish of known sex" if sex == "known" else WORDS[sex].lower()
    return [] if sex == "all" else [f"Only the {which} are fitted."]


def input_columns(curve: Curve) -> list[Output]:
    """The data's columns, cached: spelling out the sex of 100,000 fish would slow every slider."""
    return curve.cached("inputs", (curve.data,), lambda: Curve.input_columns(curve))


def fit_each_sex(curve: Curve) -> dict[str, Curve]:
    """The best curve for each sex that has enough fish, and for the two together."""

    def fit_each() -> dict[str, Curve]:
        offered, fitted = _offered(curve), {}
        both = "known" if "known" in offered else "all"
        for name, sex in (("female", "female"), ("male", "male"), ("both", both)):
            try:
                twin = curve.clone().set(sex=sex)
                if len(twin.pooled().x) < len(free):
                    continue
                best = search(Space(twin.problem(), free)).values if free else {}
                fitted[name] = twin.set(**best)
            except InputError:
                continue  # none of this sex, or too few for a curve
        return fitted

    free = curve.estimated
    return curve.cached("by sex", (curve.data, curve.held("sex", *free)), fit_each)


def sex_test(curve: Curve) -> SexTest | None:
    """The test, if both sexes have a curve. They are taken to share one scatter."""
    fitted = fit_each_sex(curve)
    if len(fitted) < 3 or not curve.estimated:
        return None
    female, male, both = (best.quantities for best in fitted.values())
    if "sse" in both:
        separate = np.log(female["sse"] + male["sse"])
        statistic = fitted["both"].pooled().count * (np.log(both["sse"]) - separate)
    else:
        statistic = 2 * (both["nll"] - female["nll"] - male["nll"])
    return SexTest(max(float(statistic), 0.0), len(curve.estimated))


def table(curve: Curve) -> list[Output]:
    """The best parameters for each sex and for both, with the test of whether they differ."""
    fitted, test = fit_each_sex(curve), sex_test(curve)
    curves, axes = list(fitted.values()), curve.axes()
    columns = [
        Output("sex", "Sex", [WORDS.get(name, "Together") for name in fitted], exact=True),
        Output("fish", "Fish", [round(best.pooled().count) for best in curves], exact=True),
        *(
            Output(n, axes[n].symbol, np.array([c.value(n) for c in curves]), axes[n].unit)
            for n in curve.estimated
        ),
    ]
    if test:
        doc = f"One curve against two, on {test.degrees} degrees of freedom."
        columns += [
            Output("chi_square", "χ²", np.array([np.nan, np.nan, test.chi_square]), doc=doc),
            Output("p_value", "p", np.array([np.nan, np.nan, test.p_value]), doc=doc),
        ]
    return columns


def of_chosen_sex(curve: Curve) -> list[str]:
    """The formula that tests whether a row is of the fitted sex, if only some are."""
    sex = curve.value("sex")
    if sex == "all":
        return []
    if sex == "known":
        return ['{sex}<>""']
    words = next(role for role in curve.data.schema.roles if role.name == "sex").levels
    return [f'{{sex}}="{words[FEMALE if sex == "female" else MALE]}"']
