"""Calling the methods of a user's model, which are written for one set of parameters.

An equation gets a whole batch at once if a trial shows that it then gives the same answers.
Otherwise it gets one set at a time, and failing that one number at a time, so that an `if`,
`max` and `math.exp` all work. `self.K` reads the same value as `p.K`.
"""

import re
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import wraps
from typing import Any

import numpy as np

from explorer.core.parameters import Number
from explorer.core.settable import Settable, is_own
from explorer.core.values import FlatValues, Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.inference.words import listed

Method = Callable[..., Any]

# These describe the sliders' values, and not those that a fit is trying.
_AT_THE_SLIDERS = ("param", "quantities", "sheet", "tables", "column", "state", "variables")
# As `math` words it, before Python 3.14 and since.
_OUTSIDE_DOMAIN = re.compile("math domain error|^expected a (positive|nonneg|number|finite)")
_NEEDS_SCALARS = re.compile("ambiguous|scalar")  # as NumPy words it
_TRIAL_FACTORS = np.array([1.0, 0.61, 1.43, 0.83, 1.19, 0.72])
_TRIAL_SETS = 4


class _Parameters:
    """What a user's method knows as `p`."""

    def __init__(self, model: Settable, values: Mapping[str, Any]) -> None:
        vars(self).update(values)
        self.__model = model

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __getattr__(self, name: str) -> Any:
        if isinstance(plain := getattr(type(self.__model), name, None), int | float):
            hint = f"To make it one, write {name} = param.Number({plain})."
        else:
            hint = _suggestion(name, list(self.__model.declared()))
        raise AttributeError(f"There is no parameter {name!r}. {hint}")


class _Self:
    """What a user's method knows as `self`: the model, with the parameters of `p`."""

    def __init__(self, model: Settable, values: Mapping[str, Any]) -> None:
        vars(self).update(values, parameters=values)
        self.__model = model

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # so that `super()` works
        return type(self.__model)

    def value(self, name: str) -> Any:
        return self.parameters[name]

    def __call__(self, x: Any) -> Any:
        return self.curve(x, _Parameters(self.__model, self.parameters))

    def __getattr__(self, name: str) -> Any:
        model = self.__model
        if name in _AT_THE_SLIDERS:
            raise AttributeError(f"self.{name} does not follow a fit. Read a parameter as p.name.")
        owner = next((kind for kind in type(model).__mro__ if name in vars(kind)), None)
        if owner and is_own(owner) and hasattr(member := vars(owner)[name], "__get__"):
            return member.__get__(self, type(model))  # the user's helper may read `self.K` too
        if not hasattr(model, name):
            hint = _suggestion(name, list(model.declared()))
            raise AttributeError(f"There is no self.{name}. {hint}")
        return getattr(model, name)


def _suggestion(name: str, names: list[str]) -> str:
    close = [known for known in names if known.casefold() == name.casefold()]
    close = close or get_close_matches(name, names, 1)
    return f"Did you mean p.{close[0]}?" if close else f"It has {listed(names) or 'none'}."


def _is_batched(setting: object) -> bool:
    return isinstance(setting, Number) and not setting.whole


def _read(model: Settable, p: Values) -> dict[str, Any]:
    """Every parameter. The arrays are copies, since an equation may change one in place."""
    return {
        name: p[name].copy() if _is_batched(setting) else getattr(model, name)
        for name, setting in model.declared().items()
    }


def _sets(model: Settable, p: Values) -> Iterator[tuple[_Self, _Parameters]]:
    """`self` and `p` for each set of the batch."""
    values = _read(model, p)
    columns = {
        k: values[k].ravel() for k, setting in model.declared().items() if _is_batched(setting)
    }
    for row in range(p.size):
        one = values | {name: column[row] for name, column in columns.items()}
        yield _Self(model, one), _Parameters(model, one)


def _is_impossible(error: Exception) -> bool:
    """Whether `math` has refused what NumPy would give as NaN or infinity."""
    refused = isinstance(error, ValueError) and _OUTSIDE_DOMAIN.search(str(error))
    return isinstance(error, ArithmeticError) or bool(refused)


def _explained(method: Method, error: Exception) -> InputError:
    """An error in a user's method, with the line that raised it."""
    if isinstance(error, InputError):
        return error
    file = getattr(getattr(method, "__code__", None), "co_filename", "")
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
    ]
    line = f", line {frames[-1].lineno}" if frames else ""
    code = f" ({frames[-1].line})" if frames and frames[-1].line else ""
    kind = "" if isinstance(error, AttributeError) else f"{type(error).__name__}: "
    found = InputError(f"In {_name(method)}{line}{code}: {kind}{error}")
    found.__cause__ = error
    return found


def _name(method: Method) -> str:
    return method.__qualname__.rpartition("<locals>.")[2]


def as_numbers(method: Method, result: Any) -> Array:
    """The `result` of a user's `method` as an array, or else an InputError that says why not."""
    if result is None:
        raise InputError(f"{_name(method)} returned nothing (None). Is a `return` missing?")
    try:
        return np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{_name(method)} must return numbers, not {result!r:.60}.") from None


@np.errstate(all="ignore")
def for_each_set(method: Method, model: Settable, p: Values) -> list[Any]:
    """What the `model`'s `method(self, p)` returns for each set; NaN where `math` refuses one."""
    results: list[Any] = []
    for seen, parameters in _sets(model, p):
        try:
            results.append(method(seen, parameters))
        except Exception as error:
            if not _is_impossible(error):
                raise _explained(method, error) from error
            results.append(np.nan)
    return results


def over_batches(method: Method) -> Method:
    """A user's `method(self, *inputs, p)`, made to take a batch and broadcast as ours do."""
    takes_batches: dict[tuple[Any, ...], bool] = {}  # by the choices, which an `if` may test

    @wraps(method)
    def call(model: Any, *arguments: Any, **keywords: Any) -> Any:
        if keywords or not (arguments and isinstance(arguments[-1], Values)):
            return method(model, *arguments, **keywords)  # the user's own call
        *inputs, p = arguments
        values = _read(model, p)
        choices = (type(model), *(repr(v) for v in values.values() if type(v) is not np.ndarray))
        with np.errstate(all="ignore"):
            if choices not in takes_batches and (same := _trial(method, model, inputs, p)) in (
                0,
                1,
            ):
                takes_batches[choices] = bool(same)
            found = (
                _together(method, model, inputs, p, values) if takes_batches.get(choices) else None
            )
            return _in_turn(method, model, inputs, p) if found is None else found

    return call


def _rows(p: Values) -> Any:
    """The number of each set, shaped as its parameters are."""
    rows = np.arange(p.size)
    return rows if isinstance(p, FlatValues) else rows[:, None]


def _together(
    method: Method, model: Settable, inputs: Sequence[Any], p: Values, values: Mapping[str, Any]
) -> Array | None:
    """The whole batch from one call, or None if the method cannot give it."""
    copies = [np.array(array, dtype=float) for array in inputs]
    found = np.empty(np.broadcast(_rows(p), *copies).shape)
    try:
        result = method(_Self(model, values), *copies, _Parameters(model, values))
        found[...] = as_numbers(method, result)
    except Exception:  # one set at a time will either work or say what is wrong
        return None
    return found


def _trial(method: Method, model: Settable, inputs: Sequence[Any], p: Values) -> bool | None:
    """Whether a varied batch gives what its sets give alone; None if all are impossible."""
    varied = {
        name: np.clip(
            (p[name].flat[0] or 1.0) * np.roll(_TRIAL_FACTORS, place)[:_TRIAL_SETS],
            *setting.possible,
        )
        for place, (name, setting) in enumerate(model.declared().items())
        if isinstance(setting, Number) and _is_batched(setting)
    }
    trial, count = Values(model, varied), len(_TRIAL_FACTORS)
    if isinstance(p, FlatValues):
        trial, count = FlatValues(trial), trial.size
    usable = (array[np.isfinite(array) & (array != 0)] for array in map(np.ravel, inputs))
    spread = [
        np.resize(array if len(array) else 1.0, count) * _TRIAL_FACTORS[:count] for array in usable
    ]
    alone = _in_turn(method, model, spread, trial)
    if not np.isfinite(alone).any():
        return None
    together = _together(method, model, spread, trial, _read(model, trial))
    return together is not None and np.allclose(together, alone, 1e-9, 0, equal_nan=True)


def _in_turn(method: Method, model: Settable, inputs: Sequence[Any], p: Values) -> Array:
    """The batch from a call for each set or, where that fails, for each number."""
    rows, *arrays = np.broadcast_arrays(_rows(p), *(np.asarray(array, float) for array in inputs))
    sets, found = list(_sets(model, p)), np.empty(rows.shape)
    if isinstance(p, FlatValues):
        every = zip(rows.ravel().tolist(), *(array.flat for array in arrays), strict=True)
        found.flat[:] = [_at_one_point(method, sets[row], point) for row, *point in every]
        return found
    (x,), failure = arrays, None
    for place in np.ndindex(rows.shape[:-1] if rows.size else 0):
        one_set = sets[rows[place][0]]
        if failure is None:
            try:
                found[place] = _along(method, one_set, x[place])
                continue
            except InputError:
                raise
            except Exception as error:
                failure = error
        try:
            found[place] = [_at_one_point(method, one_set, (point,)) for point in x[place]]
        except InputError:
            if _NEEDS_SCALARS.search(str(failure)):
                raise
            raise _explained(method, failure) from failure
    return found


def _along(method: Method, one_set: tuple[_Self, _Parameters], x: Array) -> Array:
    """A curve at every `x`, for one set."""
    try:
        result = method(one_set[0], x.copy(), one_set[1])
    except Exception as error:
        if not _is_impossible(error):
            raise
        if len(x) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_along(method, one_set, point) for point in x[:, None]])
    y = as_numbers(method, result).squeeze()
    if y.ndim == 0 and len(x) > 1:  # as `np.max` gives, which is right for a single x
        raise TypeError(f"it returned one number for {len(x)} values of x, and not one for each.")
    if y.ndim > 1 or y.size != len(x):
        raise InputError(
            f"{_name(method)} returned the wrong shape: {y.shape} for {len(x)} values of x. "
            "Return one number for each."
        )
    return y.reshape(len(x))


def _at_one_point(
    method: Method, one_set: tuple[_Self, _Parameters], point: Sequence[float]
) -> float:
    if point and point[0] != point[0]:  # a stock that has collapsed
        return np.nan
    try:
        result = method(one_set[0], *point, one_set[1])
    except Exception as error:
        if _is_impossible(error):
            return np.nan
        raise _explained(method, error) from error
    if isinstance(result, float):
        return result
    if (numbers := as_numbers(method, result)).size != 1:
        raise InputError(
            f"{_name(method)} returned the wrong shape: {numbers.shape}. Return one number."
        )
    return numbers.item()
