"""The guided test: its steps, and what they measured."""
