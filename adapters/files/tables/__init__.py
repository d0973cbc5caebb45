"""Any table: from a file's bytes to rows under a header, and to the values in their cells."""
