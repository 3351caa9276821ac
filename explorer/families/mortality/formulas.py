"""One year class followed through its ages: its fate, its catch curve and its daughters."""

from itertools import takewhile

from explorer.families.mortality.catch_curve import LEAST_Z, UNUSED, CatchCurve
from explorer.families.mortality.cohort import Cohort
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder, InexpressibleError
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import Table, starting


def _cohort(book: Builder, model: Cohort) -> None:
    sheet = book.table("sheet", model.last_age + 1)
    sheet.values("age", "Age (years)", range(sheet.rows))
    fishing = "IF({age}>={first_capture},{fishing_mortality},0)"
    sheet.formula("f", "F (per year)", fishing, "fishing_mortality")
    sheet.formula("z", "Z (per year)", "{natural_mortality}+{f}")
    sheet.formula("numbers", "Alive", starting("{recruits}", "{numbers-1}*EXP(-{z-1})"))
    dying = "IF({z}=0,0,RATE/{z}*{numbers}*(1-EXP(-{z})))"
    sheet.formula("catch", "Caught", dying.replace("RATE", "{f}"))
    sheet.formula("deaths", "Died naturally", dying.replace("RATE", "{natural_mortality}"))
    sheet.formula("unfished", "Alive with no fishing", "{recruits}*EXP(-{natural_mortality}*{age})")
    book.quantity("caught", "SUM({catch:})", same_as="catch")
    book.quantity("deaths", "SUM({deaths:})")
    book.quantity("z", "{natural_mortality}+{fishing_mortality}")
    book.quantity("survival", "EXP(-{z})")
    book.quantity("harvest_rate", "IF({z}=0,0,{fishing_mortality}/{z}*(1-{survival}))")
    book.quantity("survivors", "{numbers@-1}*EXP(-{z@-1})")
    book.chart("The year class", "age", "Fish", ("numbers", "line"), ("unfished", "line"))
    book.chart("Deaths", "age", "Fish", ("catch", "bars"), ("deaths", "line"))


def _catch_curve(book: Builder, model: CatchCurve) -> None:
    caught = model.drawn().catch[model.used()]
    if (caught > 0).sum() < 2:
        raise InexpressibleError
    given = takewhile(lambda column: column.name != "predicted", model.columns()["sheet"])
    sheet, used = fitting.inputs(book, given), '{used}="yes"'
    sheet.formula("predicted", "Predicted", "EXP({intercept}-{z}*{age})")
    if model.counted:
        _poisson(book, sheet, model, used)
    else:
        sheet.sparse("residual", "Residual", "LN({catch}/{predicted})", used, "{catch}>0")
        fitting.least_squares(book, "residual")
        book.fit("sse", ("catch", "residual", "age"))
    sheet.formula("line", "ln(predicted)", "{intercept}-{z}*{age}")
    sheet.sparse("logged", "ln(catch)", "LN({catch})", "{catch}>0")
    book.quantity("annual_mortality", "1-EXP(-{z})")
    if caught.sum() > 2:  # else they are shares or rates, and no count of fish
        sheet.sparse("used_age", "Age, if used", "{age}", *(f'{{used}}<>"{no}"' for no in UNUSED))
        sheet.sparse("years", "Catch × years past the first", "{catch}*({used_age}-{youngest})")
        book.quantity("youngest", "MIN({used_age:})", "First age used")
        book.quantity("fish", 'SUMIF({used_age:},">=0",{catch:})', "Fish at the ages used, n")
        book.quantity("fish_years", "SUM({years:})", "Their years past the first age, T")
        book.quantity("z_chapman_robson", "-LN({fish_years}/({fish}+{fish_years}-1))")
        bias = "({fish}-1)*({fish}-2)/({fish}*({fish_years}+1)*({fish}+{fish_years}-1))"
        book.quantity("z_hoenig", "{z_chapman_robson}-" + bias)
    book.chart("Catch curve", "age", "ln(catch)", ("logged", "points"), ("line", "line"))
    book.chart("Residuals", "age", "Residual", ("residual", "points"))


def _poisson(book: Builder, sheet: Table, model: CatchCurve, used: str) -> None:
    book.quantity("one_fish", repr(model.fish()), "Catch for each fish that was aged")
    sheet.sparse("residual", "Residual", "{catch}-{predicted}", used)
    sheet.sparse("aged", "Fish aged", "{catch}/{one_fish}", used)
    expected = "{predicted}/{one_fish}"
    if model.runs_out():  # the last age stands for the older ones too
        expected += f"/IF({{age}}={model.pooled().x[-1]:g},1-EXP(-MAX({{z}},{LEAST_Z})),1)"
    sheet.sparse("expected", "Fish expected", expected, used)
    misfit = "{expected}-{aged}*LN({expected})+GAMMALN({aged}+1)"
    sheet.sparse("misfit", "Negative log-likelihood", misfit, used)
    half = "{expected}-{aged}+IF({aged}>0,{aged}*LN({aged}/{expected}),0)"
    signed = f"SIGN({{aged}}-{{expected}})*SQRT(2*MAX({half},0))"
    sheet.sparse("deviance", "Deviance residual", signed, used)
    book.quantity("nll", "SUM({misfit:})")
    book.fit("nll", ("catch", "deviance", "age"))


LAYOUTS.add(Cohort, Formulation(_cohort))
LAYOUTS.add(CatchCurve, Formulation(_catch_curve))
