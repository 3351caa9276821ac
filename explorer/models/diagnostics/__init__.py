"""Diagnostics for catch and survey at age."""
