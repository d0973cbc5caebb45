"""The `shopwolf` command, one module a sub-command."""
