"""A user's own workbook as a model."""

from explorer.sheet.workbook import plots  # noqa: F401
from explorer.sheet.workbook.model import Workbook

__all__ = ["Workbook"]
