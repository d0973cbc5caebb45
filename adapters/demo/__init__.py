"""The demo: the real daemon, the sample shop, and a week that shows every kind of decision."""
