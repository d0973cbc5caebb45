"""The published IMOGWO: its encoding, decoder, operators and selection."""
