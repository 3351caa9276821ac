"""Small notebooks, written as an author would save them."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from explorer.teaching.course import read_notebook

START = "import explorer as fx\nlesson = fx.lesson('mine')\nstock = fx.Schaefer()"
SEVERAL = """\
answer = 1
lesson.number('a', 'First?', answer)
answer = 2
lesson.number(question='Second?', key='b', answer=answer)
for key in 'cd':
    lesson.number(key, f'Loop {key}?', 3)
lesson.practice('e', lambda random: {'question': '?', 'answer': random.choice([1, 2])})
lesson.choice('f', 'Last?', {'yes': '', 'no': 'No.'}, 'yes')"""
ASKED = ["First?", "Second?", "Loop c?", "Loop d?", "Last?"]


def write(file, *sources, **facts):
    """A source that starts with # is Markdown."""
    cells = [(new_markdown_cell if one[0] == "#" else new_code_cell)(one) for one in sources]
    nbformat.write(new_notebook(cells=cells, metadata={"lesson": facts}), file)
    return read_notebook(file)
