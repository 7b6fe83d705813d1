"""What a log holds, as values."""
