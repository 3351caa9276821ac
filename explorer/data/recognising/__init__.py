"""Raw cells understood: where the table lies, how it writes numbers, and what each column is."""
