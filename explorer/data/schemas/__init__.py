"""How a model says what it needs of its tables, and the validated Data that come of them."""
