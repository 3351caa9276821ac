"""What the components of these tabs share."""

from explorer.app.page.component import Component
from explorer.app.page.markup import asset


class WhatIfComponent(Component):
    _stylesheets = [*Component._stylesheets, asset("what_if.css")]
