"""Plots: methods that do not trust the catches."""

from explorer.models.survey.itcotcio import Itcotcio
from explorer.models.survey.survey_only import SurveyOnly
from explorer.plotting.figure import Plots
from explorer.views.families.survey import plots

PLOTS: dict[type, Plots] = {
    SurveyOnly: Plots(
        plots.survey_f,
        {
            "Abundance": (plots.spawners, plots.recruits),
            "Residuals": (plots.survey_residuals, "residuals"),
            "Selection": (plots.selection, "ages"),
            "Tables": ("numbers", "fishing_mortality"),
        },
        side=plots.replacement,
        first_tab="Abundance",
    ),
    Itcotcio: Plots(
        plots.catches,
        {
            "Residuals": (plots.suspect_residuals, plots.trusted_residuals),
            "Tables": ("factors", "corrected_catch"),
        },
        side=plots.factors,
        first_tab="Residuals",
    ),
}
