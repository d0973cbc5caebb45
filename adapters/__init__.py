"""All input and output: command line, bus, journal, HTTP, metrics and files."""
