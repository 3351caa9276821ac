"""Yield and spawners per recruit: by age at the chosen F, and in sum over a range of F."""

from explorer.families.life_history.formulas import AgeTables
from explorer.families.per_recruit.model import PerRecruit
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.forms import Formulas
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import Table, headed, starting

_STEPS = 100


def lay_out(book: Builder, model: PerRecruit) -> None:
    """Write the per-recruit analysis into `book`."""
    sheet = book.table("sheet", _STEPS + 1)
    life = AgeTables(book, model.life_history)
    life.recruitment_curve(book)
    _at_the_chosen_f(book, model, life)
    eight_m = "MIN(MAX(8*{natural_mortality},0.2),3)"
    book.quantity("high_f", f"ROUND({eight_m},IF({eight_m}<1,1,0))", "An F past most targets")
    reach = "{high_f}*MAX(1,ROUNDUP({fishing_mortality}/{high_f},0))"
    book.quantity("f_step", f"{reach}/{_STEPS}", "Step in F down the sheet")
    sheet.formula("f", "F (per year)", starting(0, "{f-1}+{f_step}"), "fishing_mortality")
    alive = _survivors(book, life)
    _outcomes(book, model, sheet, life.catch(alive, "{f}"), life.total(alive, "fecundity"))
    book.chart("Yield per recruit", "f", "kg", ("yield_per_recruit", "line"))
    book.chart("Spawners per recruit", "f", "% of unfished", ("spr", "line"))
    book.chart("Equilibrium yield", "f", sheet.columns["yield"].label, ("yield", "line"))
    book.quantity("unfished_ssb", "{ssb@0}")
    book.remark("MSY and the reference points, such as F0.1, are found by search: no formula.")


def _at_the_chosen_f(book: Builder, model: PerRecruit, life: AgeTables) -> None:
    ages, now = life.by_age, book.table("chosen", 1)
    ages.formula("f", "F at this age", "{fishing_mortality}*{selectivity}")
    ages.formula("z", "Z", "{natural_mortality}+{f}")
    life.survivors("alive", "Survivors", "{z}", "{z-1}")
    ages.formula("caught", "Caught", "{alive}*{f}/{z}*(1-EXP(-{z}))")
    now.formula("f", "F (per year)", "{fishing_mortality}")
    caught = "SUMPRODUCT({by_age!caught:},{by_age!weight:})"
    _outcomes(book, model, now, caught, "SUMPRODUCT({by_age!alive:},{by_age!fecundity:})")
    for name in ("yield_per_recruit", "spawners_per_recruit", "spr"):
        book.quantity(name, f"{{chosen!{name}@0}}")
    for name in ("yield", "ssb"):
        book.quantity(f"equilibrium_{name}", f"{{chosen!{name}@0}}")


def _survivors(book: Builder, life: AgeTables) -> Table:
    """What is left of one recruit, with F down and age across."""
    alive, oldest = book.table("survivors", _STEPS + 1), len(life.ages) - 1
    alive.formula("f", "F (per year)", "{sheet!f}")
    life.column(alive, 0, lambda _: 1)
    for number in range(1, oldest + 1):
        step = f"{{{life.ages[number - 1]}}}*EXP(-{life.mortality(number - 1, '{$f}')})"
        if life.plus_group and number == oldest:
            step += f"/(1-EXP(-{life.mortality(number, '{$f}')}))"
        life.column(alive, number, step)
    return alive


def _outcomes(book: Builder, model: PerRecruit, table: Table, caught: str, spawners: str) -> None:
    stock, recruits = (model.stock_recruit.unit(role) for role in ("{ssb}", "{recruits}"))
    book.quantity("conversion", f"{model.conversion():G}", "From kg a recruit to the curve's units")
    table.formula("yield_per_recruit", "Yield per recruit (kg)", caught)
    table.formula("spawners_per_recruit", "Spawners per recruit (kg)", spawners)
    table.formula("spr", "SPR (%)", "100*{spawners_per_recruit}/{unfished_spawners_per_recruit}")
    table.formula("phi", f"φ ({stock} per {recruits})", "{conversion}*{spawners_per_recruit}")
    table.formula("recruits", headed("Recruits", recruits), "{ssb}/{phi}")
    phi = "phi"
    if model.raised() != 1:
        book.quantity("raised", repr(model.raised()), "Mean recruitment over the curve's median")
        table.formula(phi := "raised_phi", "φ, raised to mean recruitment", "{raised}*{phi}")
    settled = Formulas(book, "stock_recruit").equilibrium(table, phi)
    table.formula("ssb", headed("Spawning stock", stock), settled)
    table.formula("yield", headed("Yield", stock), "{recruits}*{conversion}*{yield_per_recruit}")


LAYOUTS.add(PerRecruit, Formulation(lay_out))
