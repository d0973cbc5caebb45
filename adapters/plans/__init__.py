"""Plans outside the daemon: a first one made, a published one checked, drawn or put in words."""
