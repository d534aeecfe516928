"""Serial ports and TCP connections: opening them, and moving bytes."""
