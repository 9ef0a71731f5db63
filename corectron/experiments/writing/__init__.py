"""What a notebook needs to write its page: parameters, intervals, phrases, tables and figures.

Nothing here runs an experiment. It takes a table of runs, and says or draws what is in it.
"""
