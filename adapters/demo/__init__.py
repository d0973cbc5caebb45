"""The demo: the real daemon, a sample shop, and a week that shows every kind of decision."""
