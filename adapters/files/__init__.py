"""Files as planners save them: shop files, tables of orders and times, and plans."""
