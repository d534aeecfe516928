"""Signs: yes-or-no questions about episodes. A missing channel makes the answer unknown.

Each takes `e`, all the episodes of one kind. Its docstring is its text in docs/troubleshooting.md.
"""
