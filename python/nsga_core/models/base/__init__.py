"""What a model is: its data, plans, check and search."""
