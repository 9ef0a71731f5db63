"""Reading a table from a file as people save it. Serves `choices` and the routes page."""
