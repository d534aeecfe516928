"""One file for each command. Each parses its options, calls the package and prints."""
