"""Someone at the sheet, who sends what the browser would."""

import json

from explorer.app.page.sheet.spreadsheet import Spreadsheet
from explorer.app.page.state import PageState
from explorer.sheet.area import Area


class SheetUser:
    def __init__(self, model):
        self.state = PageState(model)
        self.state._find_best = lambda _: None  # no test here waits for the fit nobody asked for
        self.state.selects = True
        self.sheet = Spreadsheet(self.state)
        self.state.show_in(self.sheet.refresh)

    @property
    def model(self):
        return self.state.model

    @property
    def frame(self):
        return json.loads(self.sheet.frame)

    def do(self, action, *values, refused=""):
        self.state.message = ""
        self.state.act(lambda: action(*values))
        assert refused in self.state.message if refused else not self.state.message

    def go(self, place):
        """Show the worksheet of a place, and give its corners."""
        area = Area.parse(place, self.frame["sheet"]) if isinstance(place, str) else place
        if area.sheet != self.frame["sheet"]:
            self.do(self.sheet.on_sheet, area.sheet)
        return [area.top - 1, area.left - 1, area.bottom - 1, area.right - 1]

    def paste(self, place, rows, **expected):
        block = [[str(cell) for cell in row] for row in rows]
        self.do(self.sheet.on_edit, *self.go(place)[:2], block, **expected)

    def type(self, place, text, **expected):
        self.paste(place, [[text]], **expected)

    def copy(self, source, target, cut=False, **expected):
        self.do(self.sheet.on_clip, 1, self.go(source), False)
        self.do(self.sheet.on_paste, 1, self.go(target), cut, **expected)

    def move(self, source, target, **expected):
        self.copy(source, target, cut=True, **expected)

    def fill(self, source, target, manner="series"):
        self.do(self.sheet.on_fill, self.go(source), self.go(target), manner)

    def command(self, name, place, **expected):
        self.do(self.sheet.on_command, name, self.go(place), **expected)

    def undo_all(self):
        while self.state.undos:
            self.do(self.state.undo)
