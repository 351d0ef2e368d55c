"""Text -> syntax trees -> an exact expression graph with its domain conditions. Internal."""
