"""What an author may put in a cell, and what a lesson's page makes of it."""

import re

import pytest
from markupsafe import escape

import explorer as fx
from explorer.app.page.component import Component
from explorer.teaching.figures import Picture
from explorer.teaching.lesson_page import LessonPage
from explorer.teaching.lesson_view import LessonView
from explorer.teaching.prose import to_html
from explorer.teaching.runner import Runner
from tests.teaching.notebooks import ASKED, SEVERAL, START, write


def text_of(page):
    return " ".join(one.html for one in page.layout.select(Component))


def test_every_exercise_of_a_cell_shows_in_order_with_its_own_answer(tmp_path):
    notebook = write(tmp_path / "a.ipynb", "# A", START, SEVERAL, "## Next", "answer = 9")
    assert notebook.exercises == ["a", "b", "e", "f"]
    page = LessonPage(notebook, 1, None)
    page.go(0)
    places = [text_of(page).index(words) for words in ASKED]
    assert places == sorted(places)
    exercises = page._runner.names["lesson"].exercises
    assert [exercises[key].answer for key in "ab"] == [1, 2]


def test_a_view_that_is_made_only_once_still_follows_its_model_on_coming_back(tmp_path):
    made = "view = lesson.show(stock, quantities=['msy'])\nview"
    page = LessonPage(write(tmp_path / "a.ipynb", "# A", START, made, "## Next"), 0, None)
    page.go(1)
    page.go(0)
    state = page._runner.names["lesson"]._views[0].state
    state.act(lambda: state.model.set(r=0.5, K=7776))
    assert ">972" in text_of(page)


@pytest.mark.parametrize(
    ("code", "titles"),
    [
        ("plt.plot([1, 2])\nplt.title('A')", ["A"]),
        ("plt.title('A')\nplt.show()\nplt.title('B')\nplt.show()", ["A", "B"]),
        (
            "fig, axes = plt.subplots()\naxes.set(xlabel='x', ylabel='y')\nfig",
            ["y against x"],
        ),
        ("plt.hist([1, 2, 2])", ["A plot"]),
        ("from matplotlib.figure import Figure\nFigure().add_subplot(title='A')", ["A"]),
    ],
)
def test_a_matplotlib_figure_shows_once_and_alone(tmp_path, code, titles):
    cells = "import matplotlib.pyplot as plt", code, "## Next"
    runner = Runner(write(tmp_path / "a.ipynb", *cells))
    for _visit in range(2):
        shown = runner.outputs(0)[1][1]
        assert [one.words if isinstance(one, Picture) else one for one in shown] == titles


@pytest.mark.parametrize(
    ("text", "prices", "equations"),
    [
        ("$5 and $20", ["$5 and $20"], 0),
        ("From US$5 to US$20, and $x$ is more", ["US$5 to US$20, and "], 1),
        ("Pay $5 for $K$ ($2x$ or $1 - e^{-Z}$)", ["Pay $5 for "], 3),
        ("$ 5 and $ 20, or $5 and $.50", ["$ 5 and $ 20, or $5 and $.50"], 0),
    ],
)
def test_money_is_not_mathematics(text, prices, equations):
    html = to_html(text, explain=False)
    assert [price for price in prices if price not in html] == []
    assert html.count("<math") == equations


def test_only_the_chosen_equations_show():
    first, *others = fx.Schaefer.equations
    view = fx.lesson("a").show(fx.Schaefer(), "equations", equations=[first.upper()])
    html = " ".join(one.html for one in view.select(Component))
    assert others
    assert html.count('class="equation"') == html.count(f"<span>{escape(first)}</span>") == 1
    with pytest.raises(fx.InputError, match=f"no equation 'cod'.*{first}"):
        fx.lesson("a").show(fx.Schaefer(), "equations", equations=["cod"])


@pytest.mark.parametrize(("kind", "piece"), [(fx.Schaefer, "advice"), (fx.VPA, "catch options")])
def test_only_the_chosen_fields_of_a_form_show_until_it_is_unfolded(kind, piece):
    view = LessonView(kind(), [piece], [], [], [], True, fields=["catch"])
    form = view._views[piece].form
    assert re.findall(r'data-action="set" data-name="(\w+)"', form.html) == ["catch"]
    form.on_fold()
    view.refresh()
    assert 'data-name="seed"' in form.html
    with pytest.raises(fx.InputError, match=r"no field 'cod'.*'catch'"):
        fx.lesson("a").show(kind(), piece, fields=["cod"])
    with pytest.raises(fx.InputError, match="none of these pieces has one"):
        fx.lesson("a").show(kind(), fields=["catch"])


def test_hidden_lines_are_left_off_a_plot():
    def legend(hide):
        view = fx.lesson("a").show(fx.Porbeagle(), "spawners", hide=hide)
        return " ".join(one.html for one in view.select(Component))

    assert "Blim" in legend([])
    without = legend(["Blim"])
    assert "Blim" not in without
    assert "Bpa" in without


def test_a_mistyped_line_is_refused_unless_the_learner_has_moved_something():
    lesson, stock = fx.lesson("a"), fx.Schaefer()
    lesson.show(stock)
    with pytest.raises(fx.InputError, match=r"no line 'Blin'.*'Observed'.*'Blim'"):
        lesson.show(stock, hide=["Blin"])
    stock.r = 0.31
    assert lesson.show(stock, hide=["Blin"]).select(Component)


@pytest.mark.parametrize(
    ("piece", "more", "offered"),
    [
        ("main", {"controls": []}, False),
        ("equations", {"controls": [], "buttons": ["reveal"]}, False),
        ("main", {"controls": ["r"]}, True),
        ("main", {"controls": [], "buttons": ["fit"]}, True),
        ("sheet", {"controls": []}, True),
    ],
)
def test_undo_and_start_again_are_offered_where_something_can_be_changed(piece, more, offered):
    view = fx.lesson("a").show(fx.Schaefer(), piece, **more)
    assert any("Start again" in one.html for one in view.select(Component)) is offered


def test_a_fit_by_eye_shows_no_best_point_until_fit_is_pressed():
    view = LessonView(fx.Schaefer(), ["surface"], None, None, ["fit"], True, by_eye=True)

    def best():
        layers = view._views["surface"].plot.figure.layers
        star = next(one for one in layers if one.marker == "star")
        return star.label, float(star.x)

    assert best() == ("", pytest.approx(float("nan"), nan_ok=True))
    view.state.act(view.state.start_fit)
    assert best() == ("Best", pytest.approx(view.state.model.r, rel=1e-3))


def test_a_studys_result_and_its_settings_survive_a_change_of_step(tmp_path):
    shown = "lesson.show(stock, 'bootstrap', settings={'replicates': 50})"
    page = LessonPage(write(tmp_path / "a.ipynb", START, shown, "## Next"), 0, None)

    def study():
        return page._runner.names["lesson"]._views[0]._views["bootstrap"].study_state

    study().typed["replicates"] = 60
    study()._state.act(study().start)
    result = study().findings()[0].result
    page.go(1)
    page.go(0)
    assert study().findings()[0].result is result
    assert (study().typed, study().stale) == ({"replicates": 60}, "")


def test_a_class_is_shown_no_code_that_holds_an_answer(tmp_path, caplog):
    cells = START, "lesson.number('a', '?', 4321)", "lesson.number('b', '?', 8765, unti='t')"
    notebook = write(tmp_path / "a.ipynb", *cells, show_code=True)
    alone, shared = (text_of(LessonPage(notebook, 0, None, shared)) for shared in (False, True))
    for words in ("4321", "8765", "unti"):
        assert words in alone
        assert words not in shared
    assert "fx.Schaefer()" in shared
    assert "Cell 3 of a.ipynb failed" in shared
    assert "unti" in caplog.text


def test_a_task_that_is_made_only_once_can_be_passed_on_coming_back(tmp_path):
    task = "it = lesson.task('t', '?', stock, done=lambda m: m.r > 0.9, solution={'r': 1})\nit"
    page = LessonPage(
        write(tmp_path / "a.ipynb", START, task, "lesson.show(stock)", "## B"), 1, None
    )
    page.go(0)
    lesson = page._runner.names["lesson"]
    state = lesson._views[0].state
    state.act(lambda: state.change(lambda: state.model.set(r=0.95)))
    assert lesson._tasks["t"].mark(moved_before=False).correct
