"""Printed results against ours. The Paper tab, the tests and the manual share these cases."""
