"""The task and its costs, and everything that is measured of one controller."""
