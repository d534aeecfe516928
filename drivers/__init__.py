"""Turns the bytes from instruments into readings. It only reads, and knows nothing about regulators."""
