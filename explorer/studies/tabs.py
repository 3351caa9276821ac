"""The tabs that hold studies. Each is offered for every model that one of its studies suits.

Several offers under one title become a menu. In a lesson the title, in lower case, names the
whole tab, and a study's own title names it alone:

    lesson.show(stock, "retrospective", settings={"peels": 7})
"""

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.registry import Registry
from explorer.studies.bootstrap import Bootstrap
from explorer.studies.errors import StandardErrors
from explorer.studies.findings import Offer
from explorer.studies.inputs import Fast, MonteCarlo
from explorer.studies.plots import draws, posterior, profile, projection, retrospective, shares
from explorer.studies.posterior import Posterior
from explorer.studies.profile import Profile
from explorer.studies.retrospective import Retrospective

# Each offer, under its place in the strip, and then the title of its tab.
OFFERS: Registry[Offer, tuple[int, str]] = Registry()

_UNCERTAINTY = (
    Offer(Bootstrap, draws.show, refits=True, overlays=True),
    Offer(Profile, profile.show, refits=True),
    Offer(StandardErrors, draws.show, refits=True, overlays=True),
    Offer(Posterior, posterior.show, refits=True, priors="free", overlays=True),
    Offer(MonteCarlo, draws.show, refits=True, priors="fixed", overlays=True),
    Offer(Fast, shares.show, refits=True, priors="fixed"),
)
GENERAL = {  # those that belong to no family
    **dict.fromkeys(_UNCERTAINTY, (20, "Uncertainty")),
    Offer(Retrospective, retrospective.show, refits=True): (30, "Retrospective"),
    projection.OFFER: (50, "Advice"),
}
for _offer, _place in GENERAL.items():
    OFFERS.add(_offer, _place)


def studies_for(model: Model) -> dict[str, tuple[Offer, ...]]:
    """A tab opens on its first. That is not the bootstrap, where it could only say why not."""
    refused = isinstance(model, EstimableModel) and model.why_not_resampled()

    def order(offer: Offer) -> bool:
        return bool(refused) and offer.study is not StandardErrors

    tabs: dict[str, tuple[Offer, ...]] = {}
    for offer in sorted(OFFERS, key=lambda offer: (OFFERS[offer], order(offer))):
        if offer.study.suits(model):
            title = OFFERS[offer][1]
            tabs[title] = (*tabs.get(title, ()), offer)
    return tabs
