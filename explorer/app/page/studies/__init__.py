"""The tabs that run a study and show what it found."""
