"""What crosses between Python and a compiled module: the words, the layouts and the calls."""
