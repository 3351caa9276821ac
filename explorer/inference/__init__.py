"""Fits, surfaces, intervals and checks, written once against `Problem` and knowing no model."""
