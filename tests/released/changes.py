"""Where a model's results on its example rightly differ from the release's, and why.

A result is named "parameters/NAME", "estimated", "quantities/NAME", "tables/TABLE" or
"tables/TABLE/COLUMN", and a name may hold a `*`. All that is not listed here is compared.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Change:
    """`added` names what the release lacked, and `differ` what has another value or has gone.

    The release's scenario file must still give the old values, unless they were wrong whatever the
    settings: then the change is `stored` too.
    """

    reason: str
    added: tuple[str, ...] = ()
    differ: tuple[str, ...] = ()
    stored: bool = False

    def additions(self):
        return Change(self.reason, self.added)


_STOCK = ("quantities/ssb", "quantities/mean_f", "quantities/recruits")
_BY_AGE = (*_STOCK, "tables/sheet", "tables/numbers", "tables/fishing_mortality")
_TUNING = (
    *_BY_AGE,
    "parameters/f_shrinkage_se",
    "quantities/shrinkage_weight",
    "tables/catchability",
    "tables/residuals",
    "tables/weights",
)
_FITTED = ("quantities/nll*", "tables/precision", "tables/residuals")
_LEVEL = "The ages that are fished like the oldest are chosen from the catches."
_TUNED = f"{_LEVEL} Shrinkage to past years is weak, since it lagged behind a trend."
_REFERENCE = Change(
    _LEVEL,
    differ=(
        *_FITTED,
        *(f"parameters/{name}" for name in ("reference_age", "selection", "terminal_f", "year_f")),
        "quantities/mean_f",
        "tables/sheet/mean_f",
        "tables/fishing_mortality",
    ),
)
_LATEST = Change(
    "The survey of the year after the last catch is used.",
    added=("parameters/latest_survey", "quantities/next_recruits"),
    differ=(*_BY_AGE, *_FITTED),
)
_SEPARABLE = Change(
    "Its start uses that survey too. The plus group can be freed, and the likelihood made plain.",
    added=("parameters/plus_ratio", "parameters/freedom_weight"),
    differ=("parameters/year_classes", "parameters/first_numbers"),
)
_COMPARED = Change(
    "The methods run at their defaults, which were biased at the oldest age and under a trend.",
    differ=(
        *(f"quantities/{name}" for name in ("disagreement", "highest", "lowest", "median")),
        "tables/errors",
        "tables/sheet",
    ),
    stored=True,
)
_FROM_THE_STOCK = tuple(
    f"tables/{name}" for name in ("sheet", "numbers", "projection", "lengths", "objective")
)
_VARIATION = "Its intervals allow for an earlier fishery and for varying recruitment."
_FOLLOWS = Change(
    "The assumed recruitment curve has the life history's φ₀, and not that to four figures.",
    differ=(
        "parameters/stock_recruit.spawners_per_recruit",
        *(f"quantities/{name}" for name in ("*msy", "f_pope", "f_collapse", "equilibrium_*")),
        "quantities/unfished_ssb",
        *(f"tables/sheet/{name}" for name in ("recruits", "ssb", "yield")),
        "tables/reference_points",
    ),
)

_PROCESS_ERROR = Change("Intervals allow for process error.", added=("parameters/process_sd",))
_YEAR_CLASSES = Change("Intervals allow for year classes.", added=("parameters/recruitment_sd",))
_SP_KEY = Change(
    "SP-Key's VPA averaged F over ages that are not fully selected, and lagged behind a trend.",
    differ=("tables/methods",),
    stored=True,
)
_RECRUITMENT_YEARS = Change(
    "The years whose recruits stand for the future can be chosen.",
    added=("parameters/recruitment_from", "parameters/recruitment_to"),
)

# By the name of the model's class, in alphabetical order.
CHANGES: dict[str, list[Change]] = {
    "AgeStructuredProduction": [
        Change(_VARIATION, added=("parameters/initial_f", "parameters/recruitment_sd")),
        Change(
            "Recruitment falls with the stock. The fish that it thins are not yet caught.",
            differ=(
                "parameters/stock_recruit*",
                "tables/sheet/recruits",
                "tables/sheet/spawners",
                "tables/numbers",
                "tables/projection",
            ),
        ),
    ],
    "AgeLengthKey": [_SP_KEY],
    "BevertonHoltSteepness": [
        Change(
            "φ₀ is that of the simulated fish, and no longer a placeholder.",
            differ=(
                "parameters/spawners_per_recruit",
                "quantities",
                "tables/sheet/predicted",
                "tables/sheet/residual",
            ),
        ),
    ],
    "CatchCurve": [
        Change("Counts are fitted by Poisson likelihood.", added=("parameters/method",))
    ],
    "Clark": [_SP_KEY],
    "Diagnostics": [
        Change(
            "The VPA under test is XSA at its defaults, which were biased.",
            differ=(*_STOCK, "tables/sheet", "tables/tests"),
            stored=True,
        )
    ],
    "Fox": [_PROCESS_ERROR],
    "HiddenMortality": [_REFERENCE, _LATEST, _SEPARABLE, _RECRUITMENT_YEARS],
    "Itcotcio": [Change("A survey's season is allowed for.", added=("parameters/seasons",))],
    "KimuraChikuni": [_SP_KEY],
    "LaurecShepherd": [
        _RECRUITMENT_YEARS,
        Change(
            _TUNED,
            added=("parameters/plus_ratio", "parameters/unindexed_ages", "parameters/weighted_by"),
            differ=(*_TUNING, "parameters/oldest_ages"),
        ),
    ],
    "LengthProduction": [
        Change(_VARIATION, added=("parameters/initial_f", "parameters/recruitment_sd")),
        Change(
            "Recruitment falls with the stock, and the fish that it thins reach the samples.",
            differ=("parameters/stock_recruit*", "quantities", *_FROM_THE_STOCK),
        ),
    ],
    "MethodsCompared": [_COMPARED],
    "MethodsOnTrial": [_COMPARED],
    "PerRecruit": [_FOLLOWS],
    "PellaTomlinson": [_PROCESS_ERROR],
    "RCT3": [Change("Adding 1 to an index is a choice.", added=("parameters/index_offset",))],
    "Replacement": [
        Change(
            "The virgin stock is that of each curve's mean recruitment, and not of its median.",
            differ=("quantities/virgin_beverton_holt", "quantities/virgin_ricker", "tables/mbal"),
            stored=True,
        )
    ],
    "Schaefer": [_PROCESS_ERROR],
    "Separable": [_REFERENCE, _LATEST, _SEPARABLE, _RECRUITMENT_YEARS],
    "Shrinkage": [Change("The plotted estimators can be chosen.", added=("parameters/plotted",))],
    "Slicing": [_SP_KEY],
    "SPKey": [replace(_SP_KEY, differ=("quantities", "tables"))],
    "SteadyStateLength": [_YEAR_CLASSES],
    "StockReduction": [
        Change("Intervals allow for an earlier fishery.", added=("parameters/initial_f",))
    ],
    "TabulatedPerRecruit": [_FOLLOWS],
    "TimeSeriesAge": [
        _LATEST,
        _RECRUITMENT_YEARS,
        Change(_LEVEL, differ=(*_BY_AGE, *_FITTED, "parameters/level_from")),
    ],
    "VPA": [
        _RECRUITMENT_YEARS,
        Change(
            f"{_LEVEL} The last year's F and selection start from a separable fit.",
            added=("parameters/plus_ratio",),
            differ=(
                *_BY_AGE,
                *(
                    f"parameters/{n}"
                    for n in ("full_age", "oldest_ages", "selection", "terminal_f")
                ),
                "tables/year_class",
            ),
        ),
    ],
    "ManagementProcedures": [
        Change(
            "ICES's index rules can be tried too.",
            added=tuple(
                f"parameters/{name}"
                for name in ("index_rules", "multiplier", "index_cv", "length_cv")
            ),
        )
    ],
    "WhiteMarlin": [
        _YEAR_CLASSES,
        Change(
            "Effort is integrated out, by one more term of the objective: the CV was far too low.",
            added=("quantities/nll_integrated",),
            differ=("quantities/nll", "tables/objective"),
            stored=True,
        ),
    ],
    "XSA": [
        _LATEST,
        _RECRUITMENT_YEARS,
        Change(
            _TUNED,
            added=("parameters/oldest_ratio", "parameters/oldest_se", "parameters/plus_ratio"),
            differ=(*_TUNING, "parameters/q_plateau_age", "parameters/shrinkage_ages"),
        ),
    ],
}
