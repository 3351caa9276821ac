"""Running a lesson's cells outside Jupyter. This is a teacher's code, never a learner's."""

import ast
import io
import threading
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module
from itertools import groupby
from typing import Any

from explorer.teaching.course import Cell, Notebook
from explorer.teaching.figures import figure_of, figures_shown_by, picture
from explorer.teaching.kit import SERVED_AS, Lesson, Served
from explorer.teaching.view_calls import ViewCalls

# A process has one standard output and one pyplot, and pages may be built in several threads.
_PRINTING = threading.RLock()


@dataclass(frozen=True)
class Failure:
    """An error that a cell raised, at this `line` of it."""

    cell: Cell
    line: int | None
    error: str


@dataclass(frozen=True)
class _View:
    """A call to the kit, with the notebook's variables as they were when it was reached."""

    call: ast.stmt
    names: dict[str, Any]


class Runner:
    """Each cell's statements run once, in order. A line that only calls the kit is run only while
    its step is open: that is why a long lesson opens as quickly as a short one.
    """

    def __init__(self, notebook: Notebook, in_app: bool = True) -> None:
        self.notebook, self._in_app = notebook, in_app
        self.names: dict[str, Any] = {"__name__": "__main__"}
        self.failures: list[Failure] = []
        self.after_cell: Callable[[Cell], None] = lambda cell: None
        self._outputs: dict[int, list[Any]] = {}  # what each cell gave, and its views yet to make
        self._calls = ViewCalls(self.names)

    def outputs(self, step: int) -> list[tuple[Cell, list[Any]]]:
        """Each cell of a step with what it shows. A `Failure` stands for a cell that raised."""
        for lesson in self.names.values():
            if isinstance(lesson, Lesson):
                lesson.close_views()
        for earlier in self.notebook.steps[:step]:
            for cell in earlier.cells:
                if cell.is_code and cell.number not in self._outputs:
                    self._run(cell, show=False)
        cells = self.notebook.steps[step].cells
        return [(cell, self._show(cell) if cell.is_code else []) for cell in cells]

    def _show(self, cell: Cell) -> list[Any]:
        if cell.number not in self._outputs:
            return self._run(cell, show=True)
        outputs = self._outputs[cell.number]
        return [made for output in outputs for made in self._made(cell, output)]

    def _made(self, cell: Cell, output: Any) -> list[Any]:
        if isinstance(output, _View):
            return self._execute(cell, [output.call], echo=True, view=output)
        return [output]

    def _run(self, cell: Cell, show: bool) -> list[Any]:
        kept = self._outputs[cell.number] = []
        try:
            body = cell.parse().body
        except (SyntaxError, ValueError) as error:
            kept.append(self._failure(cell, error))
            return kept
        self._calls.learn(body)
        if "holoviews" in cell.source:  # its options need a backend, and a page has only this one
            import_module("holoviews.plotting.bokeh")
        shown: list[Any] = []
        for are_views, group in groupby(body, self._calls.is_view):
            statements = list(group)
            if are_views:
                outputs: list[Any] = [_View(call, dict(self.names)) for call in statements]
            else:
                echo = statements[-1] is body[-1] and not cell.source.rstrip().endswith(";")
                outputs = self._execute(cell, list(map(self._calls.visit, statements)), echo)
                self.after_cell(cell)
            kept += outputs
            shown += [made for output in outputs if show for made in self._made(cell, output)]
            if any(isinstance(output, Failure) for output in outputs):
                break
        return shown

    def _execute(
        self, cell: Cell, body: list[ast.stmt], echo: bool, view: _View | None = None
    ) -> list[Any]:
        """What some statements print and display and, with `echo`, the value of the last."""
        filename, printed = f"<cell {cell.number}>", io.StringIO()
        shown: list[Any] = []

        def display(*objects: Any) -> None:
            shown.append(printed.getvalue() or None)
            printed.seek(printed.truncate(0))
            shown.extend(picture(figure) if (figure := figure_of(one)) else one for one in objects)

        self.names["display"] = display
        last = body[-1] if echo and isinstance(body[-1], ast.Expr) else None
        notebook = self.notebook
        served = SERVED_AS.set(
            Served(notebook.progress_name, notebook.seed, self._in_app, once=view is None)
        )
        try:
            with _PRINTING, redirect_stdout(printed), figures_shown_by(display):
                statements = ast.Module(body[:-1] if last else body, [])
                exec(compile(statements, filename, "exec"), self.names)
                if last:
                    expression = compile(ast.Expression(last.value), filename, "eval")
                    display(eval(expression, self.names, view.names if view else None))
                display()
        except (Exception, SystemExit) as error:
            display(self._failure(cell, error))
        finally:
            SERVED_AS.reset(served)
        return [one for one in shown if one is not None]

    def _failure(self, cell: Cell, error: BaseException) -> Failure:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == f"<cell {cell.number}>"]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        self.failures.append(Failure(cell, line, f"{type(error).__name__}: {error}"))
        return self.failures[-1]
