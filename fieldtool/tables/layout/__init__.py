"""Where a sheet's headings, units and readings are. Add a file layout here."""
