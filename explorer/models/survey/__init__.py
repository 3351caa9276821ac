"""Methods that do not trust the catches."""

from explorer.models.model import Model
from explorer.models.survey.itcotcio import Itcotcio
from explorer.models.survey.survey_only import SurveyOnly

MODELS: tuple[type[Model], ...] = (SurveyOnly, Itcotcio)
