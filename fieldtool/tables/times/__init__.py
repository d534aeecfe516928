"""Turning a sheet's time cells into one timeline."""
