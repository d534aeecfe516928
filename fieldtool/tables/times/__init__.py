"""A sheet's time cells, as one timeline."""
