"""Any model's instances and plans, to and from JSON and tables."""
