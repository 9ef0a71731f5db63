"""One file per method, on the round protocol of `base`."""
