"""Runs the kernel over one fit, a batch, or a batch with shared parameters."""
