"""Where a sheet's headings, units and readings are.

To add a layout, write a module like `wide_table` or `long_table`, and call it from `Layout`.
"""
