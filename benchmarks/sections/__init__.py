"""A module for each section, whose `run(options)` prints it."""
