"""Measurements for particular pages, such as the scorecard's runs and Table 1's counts.

One belongs here if two pages must agree on it, or if it needs tests of its own.
"""
