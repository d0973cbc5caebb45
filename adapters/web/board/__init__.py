"""The board: its pages, and what they alone ask of the daemon."""
