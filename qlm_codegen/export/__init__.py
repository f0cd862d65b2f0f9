"""What leaves the process: a folder of C, a package, a wheel."""
