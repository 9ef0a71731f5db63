"""The linear algebra that makes the learners fast: an inverse root, triangles, the projection."""
