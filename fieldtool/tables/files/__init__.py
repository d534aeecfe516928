"""A file of any supported format, as a sheet of cells. Add a file format here."""
