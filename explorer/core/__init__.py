"""The contract that every model keeps, ours and a user's. It knows no family, study or page."""
