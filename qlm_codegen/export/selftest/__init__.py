"""The example and the self-test of a folder of C, with answers from mpmath."""
