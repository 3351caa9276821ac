"""Predicting recruitment from indices."""
