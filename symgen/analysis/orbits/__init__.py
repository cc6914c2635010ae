"""What every function needs to follow orbits: its options, the loaded kernel, and progress."""
