"""Finds episodes: stretches of time in which something was observed. Causes are assigned later."""
