"""The search for systems that hold integrals or fluid properties. It has only floats, and proves nothing."""
