"""The wizard that writes a skid file."""
