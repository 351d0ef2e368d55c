"""What every layer uses: errors, files, seeds, workers, the clock, and compiling."""
