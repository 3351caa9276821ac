"""Telling the statements of a cell that only show something from those that later ones may need."""

import ast
from collections.abc import Mapping
from typing import Any

from explorer.teaching.course import EXERCISES, is_call_of
from explorer.teaching.kit import Lesson

VIEWS = ("show", "progress", *EXERCISES)


class ViewCalls(ast.NodeTransformer):
    """Knows the kit's calls in a notebook whose variables are `names`.

    As a transformer it has each one displayed: left alone, only a cell's last line would be.
    """

    def __init__(self, names: Mapping[str, Any]) -> None:
        self._names = names
        self._lessons: set[str] = set()
        self._helpers: set[str] = set()  # the notebook's functions that only give a view

    def visit_Module(self, node: ast.Module) -> ast.Module:
        """Take in a cell, and leave its last line to be shown in the usual way."""
        self.learn(node.body)
        last = node.body[-1:] if node.body and self.is_view(node.body[-1]) else []
        node.body = [*map(self.visit, node.body[: len(node.body) - len(last)]), *last]
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.Expr:
        """Have the statement's value displayed, if it is a view."""
        if not self.is_view(node):
            return node
        call = ast.Call(ast.Name("display", ast.Load()), [node.value], [])
        return ast.fix_missing_locations(ast.copy_location(ast.Expr(call), node))

    def learn(self, body: list[ast.stmt]) -> None:
        """Note the lessons and the helpers that a cell with this `body` will have."""
        self._lessons = {name for name, one in self._names.items() if isinstance(one, Lesson)}
        for statement in body:
            match statement:
                case ast.Assign([ast.Name(name)], value) if is_call_of(value, "lesson"):
                    self._lessons.add(name)
                case ast.FunctionDef(name, body=[ast.Return() as only]) if self.is_view(only):
                    self._helpers.add(name)

    def is_view(self, statement: ast.stmt) -> bool:
        """Whether `statement` only shows something."""
        match statement:
            case ast.Expr(ast.Call(function)) | ast.Return(ast.Call(function)):
                return self._gives_view(function)
        return False

    def _gives_view(self, function: ast.expr) -> bool:
        match function:
            case ast.Name(name):
                return name in self._helpers
            case ast.Attribute(attr="explore"):
                return True
            case ast.Attribute(ast.Name(name), method):
                return method in VIEWS and name in self._lessons
            case ast.Attribute(owner, method):
                return method in VIEWS and is_call_of(owner, "lesson")
        return False
