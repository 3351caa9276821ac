"""Projections, control rules and management procedures, against the `Stock` protocol."""
