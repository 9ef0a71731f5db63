"""What the rest of the package shares: checks, labels, archives, files and the memory limit."""
