"""The Nyquist curve, the margins and stability."""
