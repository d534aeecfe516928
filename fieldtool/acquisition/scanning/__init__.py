"""Finding the instruments on a port or gateway."""
