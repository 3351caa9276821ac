"""What the pieces of these tabs share."""

from explorer.views.component import Piece
from explorer.views.markup import asset


class WhatIfPiece(Piece):
    _stylesheets = [*Piece._stylesheets, asset("what_if.css")]
