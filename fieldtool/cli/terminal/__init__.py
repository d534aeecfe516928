"""Printing, prompts and signals."""
