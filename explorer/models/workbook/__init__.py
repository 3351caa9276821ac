"""A user's own workbook as a model."""

from explorer.models.workbook.model import Workbook

__all__ = ["Workbook"]
