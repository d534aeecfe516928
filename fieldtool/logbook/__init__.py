"""The log: recorded and imported sessions in an SQLite file."""
