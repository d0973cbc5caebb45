"""What the office says of orders, and which of them can be planned."""
