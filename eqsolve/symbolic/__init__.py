"""Everything that uses SymPy."""
