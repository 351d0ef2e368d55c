"""Writes out loops, lists, sums and the user's functions, so that only plain statements are left."""
