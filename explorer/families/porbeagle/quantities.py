"""The words for what the porbeagle model derives."""

from explorer.core.results import Output
from explorer.equations import Array

_WAIT = "At the future harvest rate. There is none if it takes over 100 years."
_HEADLINES = ("last_spawners", "depletion", "f_msy", "years_to_msy")
_WORDS = {
    "last_spawners": ("Spawners now", "females", "Mature females after the last landings."),
    "depletion": ("Depletion now", "", "Spawners now, over the unfished spawners."),
    "f_msy": ("F at MSY", "per year", "F is -ln(1 - u), where u is the harvest rate."),
    "f_collapse": ("F at collapse", "per year", "Above it, the stock cannot replace itself."),
    "f_35": ("F35%", "per year", "Leaves 35% of the unfished spawners per recruit."),
    "f_45": ("F45%", "per year", "Leaves 45% of the unfished spawners per recruit."),
    "msy": ("MSY", "t", "The greatest lasting yield."),
    "years_to_20": ("Time to 20% of unfished", "years", _WAIT),
    "years_to_msy": ("Time to the MSY level", "years", _WAIT),
    "unfished_spawners": ("Unfished spawners", "females", "Mature females, before any fishing."),
    "unfished_recruits": ("Unfished recruits", "sharks", "Of age 1 and both sexes."),
    "spawners_msy": ("Spawners at MSY", "females", "Where the stock settles under F at MSY."),
    "spawners_20": ("20% of unfished spawners", "females", "The paper's nearer landmark."),
    "spawners_per_recruit": ("Spawners per recruit", "", "Years as a mature female, unfished."),
    "lifetime_spawners": ("Daughters in a life", "", "With neither crowding nor fishing."),
    "steepness": ("Steepness", "", "Recruits from a fifth of the stock, over those from all."),
}


def described(**values: Array) -> list[Output]:
    return [
        Output(name, label, values[name], unit, doc, name in _HEADLINES, exact=doc == _WAIT)
        for name, (label, unit, doc) in _WORDS.items()
    ]
