"""Fishery Explorer."""
