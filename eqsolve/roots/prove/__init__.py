"""Branch and prune, and the interval Newton test."""
