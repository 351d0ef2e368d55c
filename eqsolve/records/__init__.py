"""What a search established, as frozen data with coded notes."""
