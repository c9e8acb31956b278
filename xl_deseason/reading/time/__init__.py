"""From labels to time axes."""
