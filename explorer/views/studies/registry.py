"""The tabs that hold studies. Each is offered for every model that one of its studies suits.

To add one, write a function from a `Run` to `Findings` (see `findings.py`), and add a line:

    "Retrospective": (Offer(Retrospective, peels.show, refits=True),),

Several offers under one title become a menu. In a lesson the title, in lower case, names the
whole tab, and a study's own title names it alone:

    lesson.show(stock, "retrospective", settings={"peels": 7})
"""

from collections.abc import Mapping
from types import MappingProxyType

from explorer.models.bayes.posterior import Posterior
from explorer.models.estimable import EstimableModel
from explorer.models.management.study import Procedures
from explorer.models.model import Model
from explorer.models.porbeagle.cpue_methods import CpueMethods
from explorer.models.porbeagle.viability import Viability
from explorer.models.studies.bootstrap import Bootstrap
from explorer.models.studies.errors import StandardErrors
from explorer.models.studies.inputs import Fast, MonteCarlo
from explorer.models.studies.profile import Profile
from explorer.models.studies.retrospective import Retrospective
from explorer.views.families.management import study as management
from explorer.views.families.porbeagle import cpue_methods, viability
from explorer.views.studies import advice, draws, modes, peels, profile, shares, shrinkage_scan
from explorer.views.studies.findings import Offer

TABS: Mapping[str, tuple[Offer, ...]] = MappingProxyType(
    {
        # In the order of the strip.
        "CPUE methods": (Offer(CpueMethods, cpue_methods.findings, refits=True),),
        "Uncertainty": (
            Offer(Bootstrap, draws.show, refits=True, overlays=True),
            Offer(Profile, profile.show, refits=True),
            Offer(StandardErrors, draws.show, refits=True, overlays=True),
            Offer(Posterior, modes.show, refits=True, priors="free", overlays=True),
            Offer(MonteCarlo, draws.show, refits=True, priors="fixed", overlays=True),
            Offer(Fast, shares.show, refits=True, priors="fixed"),
        ),
        "Retrospective": (Offer(Retrospective, peels.show, refits=True), shrinkage_scan.OFFER),
        "Viability": (Offer(Viability, viability.findings),),
        "Advice": (advice.OFFER,),
        "Procedures": (Offer(Procedures, management.findings, hidden=Procedures.hidden),),
    }
)


def studies_for(model: Model) -> dict[str, tuple[Offer, ...]]:
    """A tab opens on its first. That is not the bootstrap, where it could only say why not."""
    refused = isinstance(model, EstimableModel) and model.why_not_resampled()

    def order(offer: Offer) -> bool:
        return bool(refused) and offer.study is not StandardErrors

    suited = {
        title: tuple(offer for offer in sorted(offers, key=order) if offer.study.suits(model))
        for title, offers in TABS.items()
    }
    return {title: offers for title, offers in suited.items() if offers}
