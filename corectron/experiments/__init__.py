"""The experiments behind the book. These need the extra `book`, and are not a stable API."""
