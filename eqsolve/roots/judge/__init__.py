"""Decides what is a root, and keeps the list."""
