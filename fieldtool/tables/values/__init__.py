"""Turning a sheet's number cells into readings."""
