"""`fieldtool check`: typed dial readings, and their result."""
