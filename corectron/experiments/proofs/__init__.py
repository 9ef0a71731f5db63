"""The instances on which the book checks the paper's statements, and the checks themselves."""
