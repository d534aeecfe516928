"""A file of any supported format, as sheets of cells.

To add a format, write a `Sheet` like `delimited_text` or `workbook`, and recognize it in `detect`.
"""
