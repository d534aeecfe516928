"""Opening a log or loggers' files, and choosing what to analyze."""
