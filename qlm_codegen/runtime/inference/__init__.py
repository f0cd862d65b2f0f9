"""What follows from an answer: errors, intervals, predictions, and why a fit ended."""
