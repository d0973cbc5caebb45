"""The daemon's logic over a log, on a virtual clock."""
