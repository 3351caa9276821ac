"""Statistical models of catch at age."""
