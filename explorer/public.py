"""Every public name. `explorer` reads these imports, and makes each when it is first wanted."""

# ruff: noqa: F401, F403
# mypy: implicit-reexport=True

from explorer.api import explore, export, lesson, load
from explorer.data import InputError, dataset, read
from explorer.inference.priors import Prior
from explorer.models.compared.mystery import mystery_stock
from explorer.models.listing import *
from explorer.models.management.study import Procedures
from explorer.models.ranking import compare
from explorer.models.studies.shrinkage_scan import ShrinkageScan
from explorer.models.studies.spread import side_by_side
