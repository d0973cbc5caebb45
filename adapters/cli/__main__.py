"""`python -m shopwolf.adapters.cli` is the `shopwolf` command."""

from shopwolf.adapters.cli.main import main

main()
