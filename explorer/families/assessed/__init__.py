"""What every assessment by age holds: its inputs, its summary, its plots and what follows it."""
