"""Finding roots, judging them, and proving what can be proved."""
