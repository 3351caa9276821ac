"""Turning lengths into ages."""
