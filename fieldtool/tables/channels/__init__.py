"""Which column is which channel of the skid."""
