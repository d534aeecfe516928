"""The screen for live instruments, the demo and replay."""
