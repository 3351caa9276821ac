"""How the porbeagle's observations are predicted and weighed."""

from collections.abc import Mapping
from types import MappingProxyType

from explorer.core.model import Model
from explorer.core.parameters import Choice, Number, Weight
from explorer.families.porbeagle.printed import estimates

CPUE_METHODS: Mapping[str, str] = MappingProxyType(
    {"integrated": "Integrated in the fit", "standardised": "Standardised first"}
)
EQUATIONS: Mapping[str, str] = MappingProxyType(
    {
        "Predicted CPUE, with a catchability for each series": r"\hat{U} = q\,B_{g,t}",
        "Lognormal CPUE": r"\sum \ln \sigma + \frac{\ln^2 (U / \hat{U})}{2 \sigma^2}",
        "Gamma CPUE, less its terms in σ alone": (
            r"\frac{1}{\sigma^2} \sum \frac{U}{\hat{U}} - \ln \frac{U}{\hat{U}}"
        ),
        "Share of the catch at length x, where f is normal about the length at age": (
            r"P_{g,t,s,x} \propto \sum_a v_{g,s,a}\, f_{s,a,x}\, N_{t,s,a}"
        ),
        "Variance of a share, for n sharks in B classes": (
            r"V = \frac{P (1 - P) + 0.1 / B}{\min(n, 3000)}"
        ),
        "Robust normal lengths": (
            r"\sum \frac{\ln V}{2} - \ln \left( e^{-(O - P)^2 / 2V} + 0.01 \right)"
        ),
        "Tagged sharks": r"T_{t+1,a+1} = T_{t,a}\, S_a\, (1 - h_{t,a})",
        "Expected returns, at reporting rate λ": (
            r"E_{t,a} = \lambda_t\, T_{t,a} \sqrt{S_a}\, h_{t,a}"
        ),
        "Poisson tags": r"\sum E - O \ln E + \ln O!",
    }
)


class ObservationSettings(Model):
    """The defaults are Gibson and Campana's, except that the fleets' harvests of tags add up."""

    cpue_method = Choice(
        CPUE_METHODS,
        label="CPUE is",
        doc="Integrated: every record is fitted, with a catchability for each vessel, fleet and "
        "season (Models 2 to 4). Standardised: a gamma GLM first makes a yearly index (Model 1).",
        group="CPUE",
    )
    glm_terms = Choice(
        {"main": "Main effects", "interactions": "With interactions"},
        label="GLM",
        doc="Of year, season and vessel, for CPUE that is standardised first. An interaction that "
        "would leave a year's mean undefined is dropped, with a note.",
        group="CPUE",
    )
    cpue_error = Choice(
        {"lognormal": "Lognormal", "gamma": "Gamma (Harley)"},
        label="CPUE errors",
        doc="Gamma errors are less moved by very low catch rates, and more by very high ones.",
        group="CPUE",
    )
    cpue_sigma = Number(
        0.3,
        label="CPUE scatter",
        symbol="σ",
        unit="no unit",
        doc="The standard deviation of log CPUE, or with gamma errors the coefficient of "
        "variation. Gibson and Campana assume 0.3; their single sets scatter by about 1.07.",
        positive=True,
        fixed=True,
        bounds=(1e-3, 100),
        span=(0.1, 1.5),
        limits=(0.01, 10),
        group="CPUE",
    )
    length_variance = Choice(
        {"predicted": "The prediction", "observed": "The observation"},
        label="Variance from",
        doc="The papers take a proportion's variance from the prediction, which favours narrow "
        "selectivity a little, even on data with no noise.",
        group="Lengths",
    )
    length_scaling = Choice(
        {"each-sex": "In each sex", "both-sexes": "Over both (Harley)"},
        label="Shares add to 1",
        doc="Over both sexes, the sex ratio of the catch is fitted too. That suits only samples "
        "taken without regard to sex.",
        group="Lengths",
    )
    tag_loss = Number(
        estimates(3)["tag_loss"],
        label="Tags lost at once",
        symbol="",
        unit="share",
        doc="The share of tagged sharks that die or lose the tag on release.",
        bounds=(0, 1),
        span=(0, 1),
        limits=(0, 0.999),
        advice="Loss, shedding and reporting all scale the returns. Free only one of them.",
        group="Tags",
    )
    tag_shedding = Number(
        0,
        label="Tag shedding",
        symbol="",
        unit="per year",
        doc="Harley's continuous loss of tags, added to natural mortality. For his form, set the "
        "share lost at once to 0, and fit this in its place.",
        fixed=True,
        bounds=(0, 10),
        span=(0, 1),
        limits=(0, 5),
        group="Tags",
    )
    tag_reporting = Number(
        0.9,
        label="Reporting rate",
        symbol="λ",
        unit="share",
        doc="The share of recaptured tags that are sent in, in years where the data give none.",
        fixed=True,
        bounds=(0, 1),
        span=(0, 1),
        limits=(0.001, 1),
        group="Tags",
    )
    tag_harvest = Choice(
        {"sum": "Sum of the fleets", "mean": "Mean of the fleets"},
        label="Harvest of tags",
        doc="Tagged sharks meet every fleet, as the others do. Gibson and Campana write the mean, "
        "which predicts under half of their returns.",
        group="Tags",
    )
    cpue_weight = Weight("CPUE")
    lengths_weight = Weight("lengths")
    tags_weight = Weight("tags")
