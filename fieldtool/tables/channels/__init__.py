"""Deciding which column is which channel of the skid, with a skid file or without one."""
