"""Records as words, tables and plots."""
