"""Plots: statistical models of catch at age."""

from explorer.models.statistical.hidden import HiddenMortality
from explorer.models.statistical.separable import Separable
from explorer.models.statistical.time_series import TimeSeriesAge
from explorer.plotting.figure import Plots
from explorer.views.families.statistical import hidden, plots
from explorer.views.families.vpa import assessed

PLOTS: dict[type, Plots] = {
    HiddenMortality: hidden.PLOTS,
    Separable: Plots(
        assessed.mean_f,
        {
            "Summary": (assessed.stock, assessed.recruits),
            "Selection": (plots.selection, plots.catch_fit),
            "Residuals": (plots.catch_residuals, plots.survey_residuals),
            "Precision": (plots.precision, "precision"),
            "Tables": ("numbers", "fishing_mortality", "residuals"),
        },
        first_tab="Summary",
        by_eye=False,
        surface=("terminal_f", "oldest_selection"),
    ),
    TimeSeriesAge: Plots(
        plots.smoothed_f,
        {
            "Summary": (plots.smoothed_stock, plots.smoothed_recruits),
            "F at age": (assessed.f_at_age, plots.catch_fit),
            "Innovations": (plots.catch_residuals, plots.survey_residuals),
            "Precision": (plots.precision, "precision"),
            "Tables": ("numbers", "fishing_mortality", "residuals"),
        },
        first_tab="Summary",
        by_eye=False,
        surface=("year_step_sd", "catch_sd"),
    ),
}
