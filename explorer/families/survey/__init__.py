"""Methods that do not trust the catches."""

from explorer.families.survey import cases, plots
from explorer.families.survey.itcotcio import Itcotcio
from explorer.families.survey.survey_only import SurveyOnly

__all__ = ["SurveyOnly", "Itcotcio"]
