"""What a log or the marker stream holds, as values."""
