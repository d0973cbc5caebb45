"""From the bytes of a message to events, whichever way it came."""
