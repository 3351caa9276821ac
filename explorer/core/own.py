"""Completing a user's class as it is declared, and adding it to the catalogue."""

import inspect
import re
import sys
from collections.abc import Mapping
from importlib.util import module_from_spec, spec_from_file_location
from os import PathLike
from pathlib import Path
from traceback import extract_tb
from typing import Any

import numpy as np
import param

from explorer.core.biomass import BiomassModel
from explorer.core.calling import as_numbers, for_each_set, over_batches
from explorer.core.catalogue import BUILT_IN, OWN, add_own
from explorer.core.curve import Curve
from explorer.core.estimable import EstimableModel
from explorer.core.model import OWN_CLASS_STEPS, Model
from explorer.core.parameters import Checked, from_plain
from explorer.core.questions import Question, Step
from explorer.core.results import Output, Table, Track
from explorer.core.settable import is_own
from explorer.core.values import Values
from explorer.data import InputError
from explorer.data.kinds.named_columns import NamedColumns, named_columns
from explorer.data.medium import how_to_go_back
from explorer.equations import Array
from explorer.inference.likelihood import Likelihood, Series

# The arguments of each method that a user may write, after `self`.
_EQUATIONS: dict[type[Model], dict[str, tuple[str, ...]]] = {
    Curve: {"curve": ("x", "p")},
    BiomassModel: {"start": ("p",), "step": ("biomass", "catch", "p")},
}
_ANY_MODEL = {"outputs": ("p",), "table": ("p",), "residuals": ("p",)}
# Besides a model's own members, names that the page asks of it, and those of its quantities.
_TAKEN: dict[type[Model], tuple[str, ...]] = {
    Model: (
        *Model.__annotations__,
        "key",
        "hidden",
        "turn",
        "picked",
        "scoring",
        "knows_truth",
        "present",
        "sse",
        "nll",
        "self",
    ),
    Curve: ("x", "y"),
    BiomassModel: ("q", "sigma", "depletion", "b_over_b_msy", "f_over_f_msy"),
}


class FittedModel(EstimableModel):
    """What a user's subclass of `Model` stands on, once it has `residuals`."""

    def likelihood(self) -> Likelihood:
        return Likelihood((Series("residual", np.arange(1.0, self._count() + 1)),))

    def _count(self) -> int:
        """How many residuals there are, which the parameters of a fit must not change."""

        def count() -> int:
            defaults = {
                name: np.array([setting.default]) for name, setting in self.estimable().items()
            }
            for p in (Values(self, defaults), Values(self)):
                if (found := self._residuals_by_set(p)[0]).ndim and len(found) > 1:
                    return len(found)
            if np.isnan(found).all():
                raise InputError(f"{self.title} cannot be computed at its defaults. Change them.")
            raise InputError(
                f"{type(self).__name__}.residuals returned one number. Return observed minus "
                "predicted for each observation, and the fit will square and sum them."
            )

        return self.cached("residual count", self._beyond_the_fit(), count)

    def _residuals_by_set(self, p: Values) -> list[Array]:
        method = inspect.unwrap(type(self).residuals)
        return [as_numbers(method, result).squeeze() for result in for_each_set(method, self, p)]

    def _stacked_residuals(self, p: Values) -> Array:
        rows = np.full((p.size, self._count()), np.nan)
        for row, found in zip(rows, self._residuals_by_set(p), strict=True):
            if found.shape == row.shape:
                row[:] = found
            elif found.ndim or not np.isnan(found):
                raise InputError(
                    f"{type(self).__name__}.residuals returned the wrong shape: {found.shape}. "
                    f"Return one list of {len(row)} numbers, whatever the parameters."
                )
        return rows

    def derive(self, p: Values) -> list[Output]:
        return self.scores(p)

    def tabulate(self, p: Values) -> Mapping[str, Table]:
        columns, residuals = self._own_columns(p), self.residuals(p)[0]
        residual = Output("residual", "Residual", residuals, doc="Observed − predicted")
        if columns and len(columns[0].values) == len(residuals):
            return {
                "sheet": [*(output for output in columns if output.name != "residual"), residual]
            }
        numbered = [Output("point", "Point", np.arange(len(residuals)) + 1, exact=True), residual]
        return {"sheet": columns, "residuals": numbered} if columns else {"sheet": numbered}

    def trajectories(self, p: Values) -> list[Track]:
        columns = self._own_columns(Values(self))
        lines = [output for output in columns[1:] if output.source is None and not output.exact]
        if not lines or (x := columns[0]).values.dtype.kind not in "fiu":
            return []
        tables, order = for_each_set(type(self).table, self, p), np.argsort(x.values)
        tracks = []
        for line in lines:
            rows = np.full((p.size, len(order)), np.nan)
            for row, table in zip(rows, tables, strict=True):
                row[:] = table if isinstance(table, float) else table[line.name]
            tracks.append(Track(line.name, line.label, x.values[order], rows[:, order], x.label))
        return tracks

    def infeasible_reason(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        return f"At these values {self.infeasible}. {how_to_go_back()}"


def _kind(cls: type[Model]) -> type[Model]:
    return next((base for base in _EQUATIONS if issubclass(cls, base)), Model)


def _is_general(cls: type[Model]) -> bool:
    """Whether it stands on `Model` itself, and on nothing else of ours."""
    return all(
        is_own(base) or issubclass(FittedModel, base)
        for base in cls.__mro__
        if issubclass(base, Model)
    )


def _prepare(cls: Any) -> None:
    """Before Param reads the class: refuse what cannot work, and let residuals be fitted."""
    if "residuals" in vars(cls) and not issubclass(cls, EstimableModel) and _is_general(cls):
        cls.__bases__ = (*(base for base in cls.__bases__ if base is not Model), FittedModel)
    ours = [base for base in cls.__mro__ if issubclass(base, Model) and not is_own(base)]
    inherited = {
        name
        for base in cls.__mro__[1:]
        for name, member in vars(base).items()
        if _is_parameter(member)
    }
    taken = {*dir(FittedModel), *dir(ours[0]), *_TAKEN[Model], *_TAKEN[_kind(cls)]} - {"years"}
    for name, member in vars(cls).items():
        if (
            _is_parameter(member)
            and name in taken
            and (name not in inherited or name in ("name", "data"))
        ):
            raise InputError(
                f"{cls.__name__} cannot have a parameter called {name!r}: every such model already "
                f"uses that name. Choose another, such as '{name}_value'."
            )
        if name in inherited and name != "name" and not _is_parameter(member):
            raise InputError(
                f"{cls.__name__}.{name} hides the parameter of that name. To change its default, "
                f"write {name} = param.Number(...). For data, set `example`."
            )
    general = _ANY_MODEL if _is_general(cls) else {"outputs": _ANY_MODEL["outputs"]}
    for name, arguments in (_EQUATIONS.get(_kind(cls), {}) | general).items():
        if name in vars(cls):
            _check_arguments(cls, name, arguments)


def _is_parameter(member: object) -> bool:
    return isinstance(member, param.Parameter)


def _check_arguments(cls: type, name: str, arguments: tuple[str, ...]) -> None:
    method, wanted = vars(cls)[name], ("self", *arguments)
    try:
        given = list(inspect.signature(method).bind(*wanted).arguments.items())
        disordered = any(called in wanted and called != meant for called, meant in given)
    except TypeError:
        disordered = True
    if disordered or not inspect.isfunction(method):
        raise InputError(
            f"{cls.__name__}.{name} must be a method with these arguments, in this order: "
            f"def {name}({', '.join(wanted)})."
        )


def _complete(cls: Any) -> None:
    """Once Param has read the class: give it all that its author has left out."""
    for name, setting in dict(cls.param.objects(False)).items():
        if not isinstance(setting, Checked) and name != "name" and not name.startswith("_"):
            earlier = (vars(base).get(name) for base in cls.__mro__)
            replaced = next((old for old in earlier if isinstance(old, Checked)), None)
            cls.param.add_parameter(name, from_plain(setting, replaced))
    for name in _EQUATIONS.get(_kind(cls), {}):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        if owner is cls or not issubclass(owner, Model):  # or a plain class that it mixes in
            setattr(cls, name, over_batches(vars(owner)[name]))
    if issubclass(cls, FittedModel) and "residuals" in vars(cls):
        cls.residuals = _stacking(vars(cls)["residuals"])
    if issubclass(cls, BiomassModel) and is_own(cls.step):
        cls.has_closed_form = False
    if "outputs" in vars(cls) and not is_own(cls.derive):
        cls.derive = _with_outputs(cls.derive)
    _describe(cls)
    _give_data(cls)
    cls._lacks = _lacks(cls)
    if not cls._lacks:
        add_own(cls)


def _with_outputs(derive: Any) -> Any:
    """Our `derive`, followed by the user's `outputs`, which may replace some of its quantities."""
    derive = getattr(derive, "without_outputs", derive)

    def with_outputs(model: Model, p: Values) -> list[Output]:
        return list(
            {output.name: output for output in (*derive(model, p), *model._own_outputs(p))}.values()
        )

    with_outputs.without_outputs = derive  # type: ignore[attr-defined]
    return with_outputs


def _stacking(method: Any) -> Any:
    def residuals(model: Any, p: Any) -> Any:
        return model._stacked_residuals(p) if isinstance(p, Values) else method(model, p)

    residuals.__wrapped__ = method  # type: ignore[attr-defined]
    return residuals


def _describe(cls: Any) -> None:
    """Its key and its words. Those of its base would describe another model."""
    own = vars(cls)
    words = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_+", " ", cls.__name__).split()
    key = own.get("key", "-".join(words))
    if not (isinstance(key, str) and re.fullmatch(r"\w[\w-]*", key)):
        raise InputError(f"{cls.__name__}.key must be letters, digits and hyphens, not {key!r}.")
    later = (word if word.isupper() else word.lower() for word in words[1:])
    title = own.get("title", " ".join([*words[:1], *later]))
    if key.casefold() in BUILT_IN:
        key, title = f"my-{key}", own.get("title", f"{title} (your own)")
    cls.key, cls.title = key.casefold(), title
    cls.source, cls.equations = own.get("source", ""), own.get("equations", {})
    if not any("group" in vars(base) for base in cls.__mro__ if is_own(base)):
        cls.group = Question.OWN
    if cls.workflow_step not in list(Step):
        raise InputError(f"{cls.__name__}.workflow_step must be one of: {', '.join(Step)}.")
    if not cls.__doc__:
        kinds = {Curve: "curve", BiomassModel: "biomass model"}
        cls.__doc__ = f"A {kinds.get(_kind(cls), 'model')} of your own."


def _give_data(cls: Any) -> None:
    """The schema of the columns that it names, and its own example."""
    names = cls.data_columns
    if issubclass(cls, Curve):
        names = getattr(cls, "x", None), getattr(cls, "y", None)
        names = names if None not in names else ()
    if names and (cls.schema is None or isinstance(cls.schema, NamedColumns)):
        names = (names,) if isinstance(names, str) else tuple(names)
        usable = {name for name in names if isinstance(name, str) and name.strip()}
        if len(usable - {"residual", "predicted"}) < len(names):
            raise InputError(
                f"{cls.__name__} must name different columns of its data, each in quotes and none "
                f"of them 'predicted' or 'residual', and not {names!r:.80}."
            )
        cls.schema = named_columns(*names)
    if "example" in vars(cls):
        table, cls._own_example = cls.example, None
        if not isinstance(table, str):
            cls.example = ""
            cls._own_example = cls.validate_data(table)


def _lacks(cls: Any) -> str:
    """What it must still declare before it can be used. Until then it is only a base."""
    for name, arguments in _EQUATIONS.get(_kind(cls), {}).items():
        if getattr(cls, name) is getattr(_kind(cls), name):
            return f"a method: def {name}(self, {', '.join(arguments)})"
    if issubclass(cls, Curve) and cls.schema is None:
        return 'the names of two columns of its data: x, y = "hours", "catch"'
    stated = [name for name in ("outputs", "table", "derive") if is_own(getattr(cls, name))]
    if _is_general(cls) and not stated and not issubclass(cls, FittedModel):
        return "a method: def outputs(self, p), def table(self, p) or def residuals(self, p)"
    every = cls.param.objects(False).values()
    if not any(isinstance(setting, param.Number) and not setting.constant for setting in every):
        return "a parameter, such as: K = param.Number(1000)"
    return ""


OWN_CLASS_STEPS.add("prepare", _prepare)
OWN_CLASS_STEPS.add("complete", _complete)


def load_models(path: str | PathLike[str]) -> list[type[Model]]:
    """Run the Python file at `path`, and give the models that it has added to the catalogue."""
    file = Path(path).expanduser().resolve()
    if not file.is_file():
        raise InputError(f"There is no file '{path}'. Give --models a Python file of models.")
    spec = spec_from_file_location(f"_models_{file.stem}", file)
    if file.suffix != ".py" or spec is None or spec.loader is None:
        raise InputError(f"'{path}' is not a Python file. Put the models in one that ends in .py.")
    before = list(OWN.values())
    sys.modules[spec.name] = module = module_from_spec(spec)
    sys.path.append(str(file.parent))  # so that it can import its neighbours
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == str(file)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"In '{path}'{f', line {line}' if line else ''}: {kind}{error}") from error
    classes = [found for found in vars(module).values() if isinstance(found, type)]
    for found in classes:
        if issubclass(found, Model) and found._lacks and not found.__subclasses__():
            raise InputError(f"In '{path}': {found.__name__} needs {found._lacks}.")
    if not (added := [found for found in OWN.values() if found not in before or found in classes]):
        raise InputError(
            f"'{path}' declares no model. Subclass fx.Curve, fx.BiomassModel or fx.Model in it."
        )
    return added


def home_of(kind: type[Model]) -> tuple[str, str]:
    """The module and the file's name that declare this `kind`; both empty if a notebook does."""
    members = vars(sys.modules[kind.__module__]) if kind.__module__ in sys.modules else {}
    if kind.__name__ not in members or not members.get("__file__"):
        return "", ""
    file = Path(members["__file__"])
    return file.stem if kind.__module__.startswith("_") else kind.__module__, file.name
