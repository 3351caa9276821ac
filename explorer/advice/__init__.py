"""Projections, risk and control rules, against the `Stock` protocol."""
