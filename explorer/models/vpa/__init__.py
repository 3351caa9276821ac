"""Virtual population analysis, and its tuning."""

from explorer.models.model import Model
from explorer.models.vpa.laurec_shepherd import LaurecShepherd
from explorer.models.vpa.untuned import VPA
from explorer.models.vpa.xsa import XSA

MODELS: tuple[type[Model], ...] = (VPA, LaurecShepherd, XSA)
