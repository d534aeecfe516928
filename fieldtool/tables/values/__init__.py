"""A sheet's number cells, as readings."""
