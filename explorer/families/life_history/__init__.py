"""Growth, maturity and selectivity as the schedules of a stock."""
