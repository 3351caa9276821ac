"""Plots as plain descriptions, and those descriptions as HoloViews elements."""
