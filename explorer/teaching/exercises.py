"""Questions and tasks, and how each is marked. Nothing here draws."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.data import InputError, parse_number
from explorer.inference.words import listed, number
from explorer.sheet.workbook.model import Workbook
from explorer.sheet.writing import difference


@dataclass(frozen=True)
class Mark:
    """Whether an answer is right, and what to tell the learner."""

    correct: bool
    message: str = ""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """`question`, each hint and `worked` are Markdown."""

    kind: ClassVar[str]  # as a record names it

    key: str
    question: str
    hints: Sequence[str] = ()
    worked: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.hints, str):
            raise InputError(f"In {self.key!r}, give the hints as a list.")

    def drawn(self, seed: int) -> "Exercise":
        """The exercise as it is put to a learner with this `seed`. Only practice depends on it."""
        return self

    def mark(self, answer: str) -> Mark:
        """Raises InputError for something that is not an answer at all."""
        raise NotImplementedError

    def right_answer(self) -> str:
        """As a learner would give it."""
        raise NotImplementedError

    def explanation(self) -> str:
        """What to show with the right answer, as Markdown."""
        return self.worked


@dataclass(frozen=True, kw_only=True)
class Choice(Exercise):
    """`options` maps each option to what a learner who picks it is told."""

    kind = "choice"

    options: Mapping[str, str]
    answer: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.answer not in self.options:
            raise InputError(f"In {self.key!r}, the answer {self.answer!r} is not an option.")

    def mark(self, answer: str) -> Mark:
        if answer not in self.options:
            raise InputError("Pick one of the options first.")
        return Mark(True) if answer == self.answer else Mark(False, self.options[answer])

    def explanation(self) -> str:
        return f"{self.options[self.answer]}\n\n{self.worked}"

    def right_answer(self) -> str:
        return self.answer


@dataclass(frozen=True, kw_only=True)
class Prediction(Choice):
    """A choice that is made once, before the outcome can be seen. Making it is what counts."""

    kind = "prediction"

    then: Callable[[], Any] | None = None  # makes the view of the outcome
    after: str = ""  # what to do and see in that view


@dataclass(frozen=True, kw_only=True)
class Number(Exercise):
    """Right if within `tolerance` of `answer`. `mistakes` maps likely slips to their cause."""

    kind = "number"

    answer: float
    tolerance: float
    unit: str = ""
    mistakes: Mapping[float, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (math.isfinite(self.answer) and self.tolerance > 0):
            raise InputError(f"In {self.key!r}, the answer must be a number, within a tolerance.")
        if any(abs(value - self.answer) <= self.tolerance for value in self.mistakes):
            raise InputError(f"In {self.key!r}, a mistake is within the tolerance of the answer.")

    @classmethod
    def of(
        cls,
        answer: float,
        within: float | None = None,
        mistakes: Mapping[float, str] | None = None,
        **others: Any,
    ) -> "Number":
        """From the arguments of `Lesson.number`."""
        if within is None and answer == 0:
            raise InputError(
                f"In {others['key']!r}, the answer is 0, so 3% of it allows nothing. "
                "Give `within`, such as within=0.01."
            )
        tolerance = 0.03 * abs(answer) if within is None else within
        return cls(answer=float(answer), tolerance=tolerance, mistakes=mistakes or {}, **others)

    def readings(self, text: str) -> list[float]:
        """What the text can mean. 25% is 0.25, unless the unit is %; 1,200 may be either number."""
        text = text.strip()
        if self.unit and self.unit != "%" and text.lower().endswith(self.unit.lower()):
            text = text[: -len(self.unit)].strip()
        scale = 0.01 if text.endswith("%") and self.unit != "%" else 1.0
        text = text.removesuffix("%").strip()
        if re.fullmatch(r"[-−]?[1-9]\d{0,2}[.,]\d{3}", text):
            forms = [text.replace(",", "."), re.sub("[.,]", "", text)]
            return [scale * parse_number(form) for form in forms]
        if not text:
            raise InputError("Type a number first.")
        return [scale * parse_number(text)]

    def mark(self, answer: str) -> Mark:
        values = self.readings(answer)

        def near(target: float, tolerance: float) -> bool:
            return any(abs(value - target) <= tolerance * (1 + 1e-9) for value in values)

        if near(self.answer, self.tolerance):
            return Mark(True)
        relative = self.tolerance / abs(self.answer) if self.answer else 0.0
        for value, cause in self.mistakes.items():
            if near(value, max(self.tolerance, min(relative, 0.05) * abs(value))):
                return Mark(False, cause)
        if self.answer and near(100 * self.answer, 100 * self.tolerance) and self.unit != "%":
            return Mark(
                False, "That is a hundred times too large. For a percentage, add the % sign."
            )
        if near(self.answer / 100, self.tolerance / 100) and self.unit == "%":
            return Mark(False, "That is the fraction. Give it as a percentage.")
        return Mark(False, "That is too high." if values[0] > self.answer else "That is too low.")

    def right_answer(self) -> str:
        return f"{self.answer:g}" if float(self.answer).is_integer() else number(self.answer)


@dataclass(frozen=True, kw_only=True)
class Practice(Exercise):
    """A number question that `ask` makes afresh from a random generator."""

    kind = "practice"

    ask: Callable[[np.random.Generator], Mapping[str, Any]]
    question: str = "Practice, with each learner's own numbers"

    def __post_init__(self) -> None:
        self.drawn(0)  # so that a slip shows in the author's cell

    def drawn(self, seed: int) -> Number:
        """A mistake that happens to give the right answer with these numbers is left out."""
        asked = self.ask(np.random.default_rng(seed))
        required, optional = (
            {"question", "answer"},
            {"within", "unit", "mistakes", "hints", "worked"},
        )
        if not (isinstance(asked, Mapping) and required <= asked.keys() <= required | optional):
            raise InputError(
                f"In {self.key!r}, `ask` must return a dict with question and answer, and any of "
                f"{listed(sorted(optional))}."
            )
        plain = Number.of(key=self.key, **{k: v for k, v in asked.items() if k != "mistakes"})
        mistakes = (asked.get("mistakes") or {}).items()
        wrong = {k: why for k, why in mistakes if abs(k - plain.answer) > plain.tolerance}
        return replace(plain, mistakes=wrong)


@dataclass(frozen=True, kw_only=True)
class Task(Exercise):
    """Marked on the state of `model`, or of whatever has taken its place in the view.

    `solution` holds parameter values that do it, or is the workbook as it should end up.
    """

    kind = "task"

    model: Model
    done: Callable[[Any], bool]
    solution: Mapping[str, Any] | Workbook
    mistakes: Sequence[tuple[Callable[[Any], bool], str]] = ()
    shown: Callable[[], Model] | None = None  # editing a formula gives the view a new model
    share: str | None = None  # what a class is shown: a "fit" by eye, or a "score"
    score: Callable[[Any], float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.share not in (None, "fit", "score"):
            raise InputError(f'In {self.key!r}, share is "fit" or "score", not {self.share!r}.')
        if (self.share == "score") != (self.score is not None):
            raise InputError(f'In {self.key!r}, share="score" and `score` go together.')
        if self.share == "fit" and not self.shared_names:
            raise InputError(f'In {self.key!r}, share="fit" needs a solution that gives numbers.')
        if isinstance(self.solution, Workbook) and not isinstance(self.model, Workbook):
            raise InputError(f"In {self.key!r}, the model must be a workbook too.")

    @property
    def shared_names(self) -> tuple[str, ...]:
        """The parameters whose values a shared fit records: the numbers in its solution."""
        if self.share != "fit" or isinstance(self.solution, Workbook):
            return ()
        values = self.model.parameters
        return tuple(name for name in self.solution if isinstance(values.get(name), float))

    def current(self) -> Model:
        """The model to mark: the one that is now on show."""
        return self.shown() if self.shown else self.model

    def solved(self) -> Model:
        """A copy of the model with the solution carried out."""
        if isinstance(self.solution, Workbook):
            return self.solution.clone()
        return self.model.clone().set(**self.solution)

    def mark(self, answer: str = "") -> Mark:
        model = self.current()
        try:
            return self.mark_model(model)
        except (LookupError, AttributeError, TypeError):
            if model is self.model:
                raise
            return Mark(False, "Something that this task needs has gone. Undo, or start again.")

    def mark_model(self, model: Model) -> Mark:
        """The mark for `model`, with the cause of the first mistake that it shows."""
        if self.done(model):
            return Mark(True)
        causes = (cause for applies, cause in self.mistakes if applies(model))
        return Mark(False, next(causes, model.infeasible_reason() or "Keep going."))

    def describe(self, values: Mapping[str, Any]) -> str:
        """The parameters that matter to this task, in words."""
        if isinstance(self.solution, Workbook):
            return ""
        said = []
        for name in filter(self.solution.__contains__, values):
            setting, value = self.model.setting(name), values[name]
            several = isinstance(value, tuple | list)
            if isinstance(setting, Categorical):
                options = setting.offered(self.model.owner(name))
                chosen = [options.get(one, str(one)) for one in (value if several else [value])]
                said.append(f"{setting.label} ({', '.join(chosen)})")
            elif not several:  # a value for each year is too many to read
                words = number(value) if isinstance(value, float) else value
                said.append(f"{setting.label} {words}")
        return ", ".join(said)

    def right_answer(self) -> str:
        if isinstance(self.solution, Workbook):
            assert isinstance(self.model, Workbook)
            return "; ".join(difference(self.model.current(), self.solution.current())) + "."
        return self.describe(self.solution)
