"""The life of a fish: growth, weight, maturity, selectivity and mortality."""
