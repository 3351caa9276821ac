"""Goal seek, tables, sensitivity and scenarios, each written once for every model."""
