"""Results as text, tables, pages and pictures. Both packages use these."""
