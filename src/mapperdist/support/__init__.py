"""What every part needs: errors, warnings, time limits, safe files, pickles and compiling."""
