"""Gibson and Campana (2005): the porbeagle, rerun from the parameters of their table 9."""

from collections.abc import Callable
from typing import Any

from explorer.families.porbeagle.model import Porbeagle
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import GIBSON_2005
from explorer.published.registry import add_cases
from explorer.published.row import Row, by_row
from explorer.published.tolerance import Basis, Tolerance, digits

_HIGH = "Ours runs high, and more so with time. Rounding of the printed weights could explain it."
_LOW = "Our stock is a little larger, so the same landings take less of it."
_MISPRINTS = (
    "The printed parameters do not give the printed value.",
    "The printed value is what Model 2's parameters give, so it seems to be in the wrong column.",
)
_FROM_PROSE = "The text gives one rough date for Models 2 to 4, and our stock runs a little high."
_UNFISHED = (
    Tolerance(
        Basis.INPUTS,
        relative=0.0036,
        derivation="α is printed as 2.06. Half its last place moves the unfished stock by 0.36%.",
    ),
    Tolerance(
        Basis.INPUTS,
        relative=0.0006,
        derivation="The rounded life history gives the paper's spawners per recruit only to its "
        "printed 0.808. Half that last place moves the unfished stock by 0.06% or more.",
    ),
)
_GRID = Tolerance(
    Basis.INPUTS,
    absolute=0.00175,
    derivation="The paper tried F in steps of 0.0025. This is half a step, and half the last "
    "printed place.",
)
_SEEDS = Tolerance(
    Basis.MONTE_CARLO,
    absolute=8.5,
    derivation="From 200 runs, these dates have a standard deviation of 3 years over 12 seeds. The "
    "paper's and ours each have that error, and the tolerance is two of their difference.",
)
_NOTE = (
    "Everything is computed from the printed parameters, and nothing is tuned. Unfished sizes and "
    "most reference points agree closely. Recent abundance runs high: the weight coefficient is "
    "printed to one digit, and weights 1% lighter would cut the spawners of 2005 by a tenth or "
    "more. The female maturity intercept is Harley's -13.57, since the printed -14.57 makes the "
    "stock collapse."
)


def _at(column: str, year: int, table: str = "sheet") -> Callable[[Any], float]:
    return lambda model: by_row(column, table)(model)[year]


def _since(column: str, year: int) -> Callable[[Any], float]:
    return lambda model: _at(column, 2005)(model) / _at(column, year)(model)


def _recovers(column: str, rate: float) -> Callable[[Any], float]:
    return lambda model: by_row(column, "recovery")(model)[rate]


def _tables(which: int) -> tuple[Row, ...]:
    """The rows of Model 1 (0) or Model 3 (1). Each value is (printed, reference) for each."""

    def row(table: str, what: str, ours: Any, unit: str, values: Any, **more: Any) -> Row:
        if isinstance(values, dict):
            printed, reference = ({k: v[which][i] for k, v in values.items()} for i in (0, 1))
        else:
            printed, reference = values[which]
        kinds = {"absolute", "relative"} & more.keys()
        terms: dict[str, Any] = {kind: more[kind][which] for kind in kinds}
        misprinted = None in terms.values()
        reason = _MISPRINTS[which] if misprinted else more.get("reason", "")
        terms["within"] = None if misprinted else more.get("within")
        return Row(
            what, printed, ours, unit, reference=reference, reason=reason, table=table, **terms
        )

    return (
        row(
            "9",
            "Spawners per recruit",
            "spawners_per_recruit",
            "",
            ((0.808, 0.808043), (0.808, 0.808043)),
            within=digits(0.001),
        ),
        row(
            "9",
            "Unfished spawners",
            "unfished_spawners",
            "females",
            ((82772, 82783.9), (81181, 81188.3)),
            within=_UNFISHED[which],
            relative=(0.001, 0.001),
        ),
        row(
            "9",
            "20% of unfished spawners",
            "spawners_20",
            "females",
            ((16554, 16556.8), (16236, 16237.7)),
            within=_UNFISHED[which],
            relative=(0.001, 0.001),
        ),
        row(
            "9",
            "Unfished recruits",
            "unfished_recruits",
            "sharks",
            ((102440, 102450), (100470, 100475)),
            within=_UNFISHED[which],
            relative=(0.001, 0.001),
        ),
        row(
            "9",
            "Spawners at MSY",
            "spawners_msy",
            "females",
            ((37586, 37609.9), (40676, 34355.6)),
            within=_UNFISHED[which],
            relative=(0.001, None),
        ),
        row(
            "9",
            "F at MSY",
            "f_msy",
            "per year",
            ((0.033, 0.0330399), (0.048, 0.0486652)),
            within=_GRID,
            absolute=(0.001, 0.001),
        ),
        row(
            "9",
            "F at collapse",
            "f_collapse",
            "per year",
            ((0.069, 0.0698861), (0.099, 0.0998203)),
            within=_GRID,
            absolute=(0.001, 0.001),
        ),
        row(
            "9",
            "F35%",
            "f_35",
            "per year",
            ((0.142, 0.14214), (0.153, 0.150823)),
            within=_GRID,
            absolute=(0.001, None),
        ),
        row(
            "9",
            "F45%",
            "f_45",
            "per year",
            ((0.124, 0.108142), (0.116, 0.113729)),
            relative=(None, None),
        ),
        row(
            "10",
            "Harvest rate, Basin",
            by_row("exploitation_basin"),
            "",
            {
                2002: ((0.041, 0.0366777), (0.022, 0.0213299)),
                2003: ((0.029, 0.0259151), (0.016, 0.014941)),
                2004: ((0.017, 0.0156084), (0.009, 0.00896909)),
            },
            absolute=(0.009, 0.002),
            reason=_LOW,
        ),
        row(
            "10",
            "Harvest rate, NF-Gulf",
            by_row("exploitation_nf_gulf"),
            "",
            {
                2002: ((0.041, 0.034645), (0.017, 0.0156257)),
                2003: ((0.002, 0.00179659), (0.001, 0.000810083)),
                2004: ((0.003, 0.00256412), (0.001, 0.00117598)),
            },
            absolute=(0.009, 0.002),
            reason=_LOW,
        ),
        row(
            "10",
            "Harvest rate, Shelf-Edge",
            by_row("exploitation_shelf_edge"),
            "",
            {
                2002: ((0.037, 0.0334196), (0.019, 0.0184788)),
                2003: ((0.029, 0.0262484), (0.015, 0.0144318)),
                2004: ((0.074, 0.0655605), (0.038, 0.0360454)),
            },
            absolute=(0.009, 0.002),
            reason=_LOW,
        ),
        row(
            "11",
            "Spawners in 1961",
            _at("spawners", 1961),
            "females",
            ((82772, 82783.9), (81181, 81188.3)),
            within=_UNFISHED[which],
            relative=(0.001, 0.001),
        ),
        row(
            "11",
            "Spawners, 1971 to 1991",
            by_row("spawners"),
            "females",
            {
                1971: ((25880, 26436.4), (25551, 26103.5)),
                1981: ((28657, 29091.4), (28649, 29041.0)),
                1991: ((23715, 24239.0), (26159, 26662.3)),
            },
            relative=(0.03, 0.03),
            reason=_HIGH,
        ),
        row(
            "11",
            "Spawners, 2002 and 2005",
            by_row("spawners"),
            "females",
            {
                2002: ((7534.1, 8205.34), (12531, 13214.6)),
                2005: ((5519.6, 6209.73), (11013, 11731.5)),
            },
            relative=(0.14, 0.07),
            reason=_HIGH,
        ),
        row(
            "11",
            "Spawners, 2005 over 1961",
            _since("spawners", 1961),
            "",
            ((0.066, 0.0750112), (0.136, 0.144498)),
            relative=(0.14, 0.07),
            reason=_HIGH,
        ),
        row(
            "11",
            "Spawners, 2005 over 2002",
            _since("spawners", 2002),
            "",
            ((0.732, 0.756791), (0.879, 0.887772)),
            relative=(0.04, 0.01),
            reason=_HIGH,
        ),
        row(
            "11",
            "Sharks in 1961",
            _at("numbers", 1961),
            "sharks",
            ((876150, 876295), (859300, 859404)),
            within=_UNFISHED[which],
            relative=(0.001, 0.001),
        ),
        row(
            "11",
            "Sharks, 1971 to 1991",
            by_row("numbers"),
            "sharks",
            {
                1971: ((368280, 372425), (371480, 375352)),
                1981: ((318890, 323758), (342620, 347263)),
                1991: ((323830, 330023), (375110, 380883)),
            },
            relative=(0.03, 0.03),
            reason=_HIGH,
        ),
        row(
            "11",
            "Sharks, 2002 and 2005",
            by_row("numbers"),
            "sharks",
            {
                2002: ((102390, 112735), (190300, 199735)),
                2005: ((94309, 105026), (190520, 200645)),
            },
            relative=(0.14, 0.07),
            reason=_HIGH,
        ),
        row(
            "11",
            "Sharks, 2005 over 1961",
            _since("numbers", 1961),
            "",
            ((0.107, 0.119853), (0.222, 0.23347)),
            relative=(0.14, 0.07),
            reason=_HIGH,
        ),
        row(
            "11",
            "Sharks, 2005 over 2002",
            _since("numbers", 2002),
            "",
            ((0.921, 0.931617), (1.001, 1.00456)),
            relative=(0.04, 0.01),
            reason=_HIGH,
        ),
        row(
            "12",
            "Vulnerable biomass in 2005, Basin",
            _at("basin", 2005, "vulnerable_biomass"),
            "t",
            ((2476.7, 2738.25), (4663.2, 4860.31)),
            relative=(0.17, 0.08),
            reason=_HIGH,
        ),
        row(
            "12",
            "Vulnerable biomass in 2005, NF-Gulf",
            _at("nf_gulf", 2005, "vulnerable_biomass"),
            "t",
            ((1553.8, 1815.78), (3661.6, 3941.38)),
            relative=(0.17, 0.08),
            reason=_HIGH,
        ),
        row(
            "12",
            "Vulnerable biomass in 2005, Shelf-Edge",
            _at("shelf_edge", 2005, "vulnerable_biomass"),
            "t",
            ((2299.7, 2586.21), (4526, 4787.64)),
            relative=(0.17, 0.08),
            reason=_HIGH,
        ),
        row(
            "13",
            "Z, ages 3 to 5, in 1999",
            _at("z_3_5", 1999, "total_mortality"),
            "per year",
            ((0.365, 0.341993), (0.259, 0.250414)),
            absolute=(0.03, 0.015),
            reason=_LOW,
        ),
        row(
            "13",
            "Z, ages 6 to 8",
            by_row("z_6_8", "total_mortality"),
            "per year",
            {
                1998: ((0.402, 0.375231), (0.292, 0.280191)),
                1999: ((0.405, 0.376473), (0.281, 0.270806)),
            },
            absolute=(0.03, 0.015),
            reason=_LOW,
        ),
        row(
            "13",
            "Z, ages 9 to 12",
            by_row("z_9_12", "total_mortality"),
            "per year",
            {
                1998: ((0.447, 0.422629), (0.324, 0.314065)),
                1999: ((0.422, 0.398357), (0.296, 0.288537)),
            },
            absolute=(0.03, 0.015),
            reason=_LOW,
        ),
    )


def _model(number: int, *rows: Row) -> Case:
    settings = {"preset": f"model-{number}"}
    return Case(
        GIBSON_2005,
        "Tables 9 to 13",
        f"Model {number}",
        Porbeagle,
        rows,
        settings=settings,
        note=_NOTE,
    )


def _dates(rate: float, target: str = "msy") -> Callable[[Any], Any]:
    return lambda futures: futures.dates(target).loc[rate]


_PER_RECRUIT = Row(
    "Spawners per recruit", 0.808, "spawners_per_recruit", within=digits(0.001), table="9"
)

CASES = (
    _model(
        1,
        *_tables(0),
        Row(
            "Year at the MSY level, unfished",
            2065,
            _recovers("year_msy", 0),
            reference=2082,
            dates=True,
            reason="The text says 2060 to 2070, for Models 1 and 2. We cannot explain the gap.",
        ),
    ),
    _model(2, _PER_RECRUIT),
    _model(
        3,
        *_tables(1),
        Row(
            "Year at 20%, unfished",
            2015,
            _recovers("year_20", 0),
            reference=2012,
            dates=True,
            reason=_FROM_PROSE,
        ),
        Row(
            "Year at 20%, taking 2%",
            2020,
            _recovers("year_20", 0.02),
            reference=2013,
            dates=True,
            reason=_FROM_PROSE,
        ),
    ),
    _model(4, _PER_RECRUIT),
    Case(
        GIBSON_2005,
        "Figures 20 and 21",
        "Viability of Model 3",
        Porbeagle,
        (
            Row(
                "Year by which 90% reach the MSY level, taking 2%",
                2075,
                lambda futures: _dates(0.02)(futures)["by_90"],
                within=_SEEDS,
                absolute=4,
            ),
            Row(
                "From the first tenth to the last, taking 2%",
                30,
                lambda futures: _dates(0.02)(futures)["by_90"] - _dates(0.02)(futures)["by_10"],
                "years",
                within=_SEEDS,
                absolute=4,
            ),
            Row(
                "Share that miss the MSY level, taking 4%",
                0.3,
                lambda futures: _dates(0.04)(futures)["never"],
                reason="Ours is 57% to 72%, depending on the seed. We cannot explain the gap.",
            ),
        ),
        settings={"preset": "model-3"},
        study=lambda model: model.viability(uncertainty="none"),
        note="The printed values are the text's round figures. The target is the computed MSY "
        "level.",
    ),
)

OUT_OF_REACH = (
    OutOfReach(
        GIBSON_2005,
        "The objective, the estimates and their standard errors (Tables 6 and 9)",
        "The catch rates and lengths appear only as figures. Fits here are to simulated ones.",
        Porbeagle,
    ),
)


add_cases(__name__, *CASES, *OUT_OF_REACH)
