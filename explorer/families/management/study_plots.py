"""The findings of a trial of control rules."""

import pandas as pd

from explorer.advice.assessing import FALLBACK
from explorer.advice.procedures import RULES
from explorer.families.management import plots
from explorer.families.management.study import Procedures
from explorer.families.management.trial import Trial
from explorer.inference.words import rough
from explorer.plotting.figure import with_unit
from explorer.studies.findings import Findings, Offer, Run, Table
from explorer.studies.tabs import OFFERS


def findings(run: Run) -> Findings:
    trial: Trial = run.result
    rule = run.choose("Rule", RULES, run.study.model.parameters.get("rule", ""))
    frame = pd.DataFrame({with_unit(one.label, one.unit): one.values for one in trial.columns()})
    risk = f"Risk is the chance of passing below {trial.limit:.0%} of the unfished spawners."
    table = Table("Every rule on the same luck", frame, note=f"{risk} {FALLBACK * trial.refitted}")
    shown = trial.table.to_dict("index")[rule]
    return Findings(
        {
            "Trade-offs": [
                plots.trade_off_of(trial, rule),
                plots.trade_off_of(trial, rule, "variation"),
            ],
            "Table": [table],
            "Stock and catch": [plots.spawners_of(trial, rule), plots.catches_of(trial, rule)],
            "Perception": [plots.perception_of(trial, rule), plots.errors_of(trial, rule)],
        },
        f"{RULES[rule]}: a mean catch of {rough(shown['mean_catch'])} {trial.truth.unit}, changing "
        f"by {shown['variation']:.0f}% a year, with a {shown['risk']:.0f}% chance of passing below "
        "the limit. The futures are simulated.",
        trial.covers,
        trial.warnings,
    )


OFFERS.add(Offer(Procedures, findings, hidden=Procedures.hidden), (60, "Procedures"))
