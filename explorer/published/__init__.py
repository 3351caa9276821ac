"""Printed results against ours. The Paper tab, the tests and docs/papers.md share these cases."""
