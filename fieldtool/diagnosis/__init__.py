"""Turns samples into episodes, signs, causes and a verdict. It uses no clock and no I/O."""
