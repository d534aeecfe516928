"""Cleans raw samples into a record of bounded size, and finds oscillations. It ignores regulators."""
