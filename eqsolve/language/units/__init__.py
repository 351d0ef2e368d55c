"""Units: where they stand in a text, what they mean, and whether the equations agree with them."""
