"""The What if and Scenarios tabs."""

from explorer.views.what_if.scenarios import Scenarios
from explorer.views.what_if.tab import WhatIf

__all__ = ["Scenarios", "WhatIf"]
