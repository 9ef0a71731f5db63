"""Reading a table from a file as people save it. Serves `choices` and the routes page.

`files` opens a file, and hands it to `delimited` or `workbook`. Both use `rows` to find the header
and to gather a `table.Table`. `cells` and `units` make labels, flags and numbers of its columns.
"""
