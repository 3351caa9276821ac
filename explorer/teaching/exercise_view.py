"""An exercise on the page. The browser keeps the record, sends it, and merges in what is added."""

from dataclasses import asdict, replace
from typing import Any

import panel as pn

from explorer.app.page.component import Component, script
from explorer.app.page.markup import asset
from explorer.data import InputError
from explorer.teaching.exercises import Choice, Exercise, Mark, Number, Practice, Prediction
from explorer.teaching.holoviews_figure import as_view
from explorer.teaching.progress import Event, Outcome, Record, read_record
from explorer.teaching.prose import inline, to_html
from explorer.teaching.task_work import TaskWork

_UNMARKED = "This has not been marked yet. See that the model is as you left it, and check again."

STYLES = [asset("theme.css"), asset("prose.css"), asset("lesson.css"), asset("outcomes.css")]


class ExerciseView(Component):
    """`layout` is the exercise, followed by what a prediction reveals once it is made.

    A task comes with the `work` that is done on it.
    """

    _esm = script("this_browser.js", "progress.js", "exercise.js")
    _stylesheets = STYLES

    def __init__(self, lesson: str, exercise: Exercise, work: TaskWork | None = None) -> None:
        super().__init__(place=f"Exercise {exercise.key}")
        self._lesson, self._exercise, self._work = lesson, exercise, work
        self._then = exercise.then if isinstance(exercise, Prediction) else None
        self._record: Record | None = None  # until the browser has sent it
        self._asked: tuple[int, Exercise] = (0, exercise)
        self._replies: dict[int, Mark | str] = {}  # a mark or a refusal, by the answer's time
        self._layout = pn.Column(self, sizing_mode="stretch_width", margin=0)
        if work:
            work.on_event = lambda: self._act(self._note_work)
            work.on_restored = lambda: self._act(self._pass_if_waiting)
        self.refresh()

    @property
    def layout(self) -> Any:
        return self._layout

    def refresh(self) -> None:
        record, kind = self._record or Record(), self._exercise.kind
        now, exercise = record.latest_round(), self._drawn(record.seed)
        done = now.outcome is not Outcome.NOT_YET
        settled = now.counted("mispredicted") or now.counted("right", "done")
        last = settled[0] if settled else now.last_answer
        reply = self._reply_to(last) if last else None
        mark = reply if isinstance(reply, Mark) else None
        self.draw(
            "exercise",
            {
                "lesson": self._lesson,
                "key": exercise.key,
                "kind": kind,
                "seed": record.seed,
                "record": self._record and asdict(self._record),
            },
            kind=kind,
            question=None if isinstance(exercise, Practice) else to_html(exercise.question),
            options=[(o, inline(o)) for o in exercise.options]
            if isinstance(exercise, Choice)
            else [],
            unit=exercise.unit if isinstance(exercise, Number) else None,
            answer=last.answer if last else "",
            complaint=reply if isinstance(reply, str) else "",
            mark=mark,
            feedback=to_html(mark.message) if mark else "",
            done=done,
            outcome=record.outcome,
            copied=now.outcome is Outcome.COPIED,
            changed=done and last is not None and not self._still_holds(last),
            hints=[to_html(hint) for hint in exercise.hints[: now.hints]],
            more_hints=now.hints < len(exercise.hints),
            solved=(inline(exercise.right_answer()), to_html(exercise.explanation()))
            if done or now.worked
            else None,
            after=to_html(exercise.after) if done and isinstance(exercise, Prediction) else "",
        )
        if done and self._then:
            then, self._then = self._then, None
            self._layout.append(as_view(then()))

    def on_restore(self, record: Any) -> None:
        """Take the browser's `record`, and mark any answer that was checked while out of touch."""
        self._record, is_first = read_record(record), self._record is None
        for event in self._record.events:
            # Version 1 did not say whether a prediction was right.
            old = event.type == "done" and isinstance(self._exercise, Prediction)
            waiting = event.type == "waiting" and not self._work
            if waiting or (old and isinstance(self._marked(event), Mark)):
                self._settle(event)
        self._note_work()
        if is_first and self._work:
            self._pass_if_waiting()

    def on_check(self, record: Any) -> None:
        """As `on_restore`, and mark a task as its model now stands."""
        self.on_restore(record)
        assert self._record
        waiting = self._record.counted("waiting")
        for event in waiting[:-1]:
            self._replace(event, replace(event, type="refused"))
        if waiting:
            self._settle(waiting[-1])

    def on_hint(self, record: Any) -> None:
        """Show one more hint."""
        self.on_restore(record)
        assert self._record
        hint = self._record.latest_round().hints + 1
        if hint <= len(self._drawn(self._record.seed).hints):
            self._add("hint", hint)

    def on_worked(self, record: Any) -> None:
        """Show the worked answer."""
        self.on_restore(record)
        self._add("worked")

    def _drawn(self, seed: int) -> Exercise:
        if seed != self._asked[0]:
            self._asked = seed, self._exercise.drawn(seed) if seed else self._exercise
        return self._asked[1]

    def _add(self, what: str, hint: int = 0) -> None:
        """Nothing is held against an answer that has already been given."""
        record = self._record
        if record and record.latest_round().outcome is Outcome.NOT_YET:
            event = Event(what, hint=hint, seed=record.seed, extra=record.outcome.is_right)
            if event not in record.events:
                self._record = replace(record, events=(event, *record.events))

    def _note_work(self) -> None:
        for what in self._work.events if self._work else ():
            self._add(what)

    def _pass_if_waiting(self) -> None:
        """A task that was checked while the server was away can pass, but not fail: the last moves
        may never have arrived. Nor can it pass if its values may be Fit's.
        """
        if self._record and not self._record.counted("fit"):
            for event in self._record.counted("waiting")[-1:]:
                if self._marked(event) == Mark(True):
                    self._settle(event)

    def _replace(self, old: Event, new: Event) -> None:
        assert self._record
        events = tuple(new if event is old else event for event in self._record.events)
        self._record = replace(self._record, events=events)

    def _settle(self, event: Event) -> None:
        """Mark an answer. One that follows a right answer, or a prediction, is set aside."""
        record = self._record
        assert record
        final = (one for one in record.events if one.type in ("right", "mispredicted", "done"))
        if event.type == "waiting" and any(one.seed == event.seed for one in final):
            self._replace(event, replace(event, type="refused"))
            return
        reply = self._replies[event.at] = self._marked(event)
        if isinstance(reply, str):
            self._replace(event, replace(event, type="refused"))
            return
        wrong = "mispredicted" if isinstance(self._exercise, Prediction) else "wrong"
        facts = self._work.facts() if self._work else {}
        what, extra = "right" if reply.correct else wrong, record.outcome.is_right
        self._replace(event, replace(event, type=what, extra=extra and bool(event.seed), **facts))

    def _marked(self, event: Event) -> Mark | str:
        """An answer's mark, or why it is not an answer."""
        assert self._record
        try:
            if self._work:
                return self._work.mark(moved_before=bool(self._record.counted("moved")))
            return self._drawn(event.seed).mark(event.answer)
        except InputError as error:
            return str(error)

    def _reply_to(self, event: Event) -> Mark | str:
        """A mark stands as it was recorded, even if the lesson has been edited since."""
        if event.type in ("right", "done"):
            return Mark(True)
        if self._work:
            unknown = Mark(False) if event.type == "wrong" else _UNMARKED
            return self._replies.get(event.at, unknown)
        reply = self._marked(event)
        if event.type == "refused":
            return reply if isinstance(reply, str) else ""
        return reply if isinstance(reply, Mark) and not reply.correct else Mark(False)

    def _still_holds(self, event: Event) -> bool:
        if self._work:
            return True
        reply = self._marked(event)
        return isinstance(reply, Mark) and reply.correct != (event.type == "mispredicted")


class ProgressButtons(Component):
    """Saving progress to a file, and loading it. The browser does both by itself."""

    _esm = script("progress.js") + "\nexport const render = (view) => mount(view, wireProgress)"
    _stylesheets = STYLES

    def __init__(self) -> None:
        super().__init__()
        self.draw("progress")
