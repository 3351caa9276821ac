"""The findings of each study, as plain descriptions."""
