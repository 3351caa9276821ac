"""Lessons: the kit that they are written with, and the pages that serve them."""
