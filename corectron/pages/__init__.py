"""Running the notebooks, and turning their results into web pages."""
