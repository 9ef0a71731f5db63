"""The methods and wrappers that are not the paper's."""
