"""Reading data files from loggers, historians and spreadsheets."""
