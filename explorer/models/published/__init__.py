"""Printed results against ours. The Paper tab, the tests and docs/papers.md share these cases."""

from explorer.models.published.case import Case, OutOfReach, Paper
from explorer.models.published.row import Comparison, Row, by_row

__all__ = ["Case", "Comparison", "OutOfReach", "Paper", "Row", "by_row"]
