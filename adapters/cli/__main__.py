"""`python -m shopwolf.adapters.cli` is the `shopwolf` command."""

from shopwolf.adapters.cli.start import main

main()
